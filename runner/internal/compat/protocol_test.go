package compat_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/compat"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/runner/internal/program"
)

func TestProgramsProtocol(t *testing.T) {
	self, err := os.Executable()
	compat.Check(t, err)
	f, dir := compat.Facts{}, t.TempDir()
	var commands []program.Command
	for _, role := range []string{"solver", "problem"} {
		commands = append(commands, program.Command{Name: role, Args: []string{self, programFlag, role, role + ".txt"}, Dir: dir})
	}
	pool := program.NewPool(commands, os.Stderr)
	defer pool.Close()
	addSolverFacts(t, f, pool)
	addProblemFacts(t, f, pool)
	for _, command := range commands {
		notes, err := os.ReadFile(filepath.Join(dir, command.Name+".txt"))
		compat.Check(t, err)
		for line := range strings.Lines(string(notes)) {
			f.Add("%s", strings.TrimSpace(line))
		}
	}
	compat.Keep(t, "programs-protocol", f)
}

func addSolverFacts(t *testing.T, f compat.Facts, pool *program.Pool) {
	definition := problem.Definition{
		Residuals: []string{"x[1] - 1", "x[1]*x[2]"}, SubjectTo: []string{"-20 <= x[1]^2 + 5*x[2] <= 30"},
		Lower: problem.Point{Repeat: []float64{-8, -9}}, Upper: problem.Point{Repeat: []float64{10, math.Inf(1)}},
	}
	model, err := definition.Model(2)
	compat.Check(t, err)
	job := program.Job{
		Call: program.Call{Program: "solver"}, Options: map[string]any{"memory": 5}, Problem: model, Start: []float64{3, 2},
		Settings: minimize.Settings{Seed: 6 << 32},
	}
	got, err := pool.Solve(t.Context(), job)
	compat.Check(t, err)
	f.Add("solver: d gives the status %s, own = %g and %d skipped updates", got.Status, got.Counters["own"], got.SkippedUpdates)
	f.Add("solver: d's message is kept: %t", strings.HasPrefix(got.Message, "why"))
	f.Add("solver: its versions are kept: %t", strings.HasSuffix(got.Code, "mylib=1.2"))
	job.Settings.Stop.Iterations = new(1)
	got, err = pool.Solve(t.Context(), job)
	compat.Check(t, err)
	f.Add("solver: after X the result is %s at %v", got.Status, got.X)
}

func addProblemFacts(t *testing.T, f compat.Facts, pool *program.Pool) {
	x, v := []float64{3, 2}, make([]float64, 2)
	open := func() (*program.Remote, *problem.Model) {
		remote, err := pool.OpenProblem(t.Context(), program.Call{Program: "problem"}, map[string]float64{"load": 4}, x)
		compat.Check(t, err)
		model, err := remote.Build(2)
		compat.Check(t, err)
		return remote, model
	}
	remote, model := open()
	f.Add("problem: the limits of c are %v and %v", model.ConstraintLower, model.ConstraintUpper)
	f.Add("problem: f gives %g", model.Value(x))
	model.Gradient(v, x)
	f.Add("problem: g gives %v", v)
	model.Constraints.Constraints(v, x)
	f.Add("problem: c gives %v", v)
	jacobian := model.Constraints.NewJacobian()
	model.Constraints.Jacobian(jacobian, x)
	_, row := jacobian.Row(0)
	f.Add("problem: j gives the first row %v", row)
	seconds, _ := remote.Clock()
	f.Add("problem: t gives %g", seconds)
	remote.Close()

	remote, model = open()
	defer remote.Close()
	model.Residuals.Residuals(v[:1], x)
	f.Add("problem: r gives %v", v[:1])
	jacobian = model.Residuals.NewResidualJacobian()
	model.Residuals.ResidualJacobian(jacobian, x)
	f.Add("problem: k gives %v", jacobian.Values)
	defer func() {
		f.Add("problem: E's text is kept: %t", strings.Contains(fmt.Sprint(recover()), "out of range"))
	}()
	model.Value([]float64{-1, 0})
}
