package e2e

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/optsweep/optsweep"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/runner/internal/execute"
	"github.com/optsweep/optsweep/runner/internal/sweepfile"
)

// roleVariable makes a copy of the test binary act as a program that the tests need.
const roleVariable = "OPTSWEEP_E2E_ROLE"

func (u *user) startAs(role, line string) *process {
	self, err := os.Executable()
	check(u.t, err)
	actor := *u
	actor.env = append([]string{roleVariable + "=" + role}, u.env...)
	return actor.launch(exec.Command(self, strings.Fields(line)...))
}

func playRole() {
	switch os.Getenv(roleVariable) {
	case "":
		return
	case "unruly":
		registerUnruly()
		optsweep.Main()
	case "plain":
		half, _ := strconv.Atoi(os.Args[2])
		solveHalf(os.Args[1], half)
	}
	os.Exit(0)
}

// registerUnruly adds code that takes no notice of any limit.
func registerUnruly() {
	minimize.Register(minimize.Method{Name: "sleeper", Run: func(*minimize.Session, []float64, minimize.Options) error {
		fmt.Fprintln(os.Stderr, "asleep")
		select {}
	}})
	minimize.Register(minimize.Method{Name: "crasher", Run: func(*minimize.Session, []float64, minimize.Options) error {
		os.Exit(7)
		return nil
	}})
	problem.Register(problem.Definition{Name: "spinner", Start: problem.Point{Repeat: []float64{1}}, New: func(n int) (problem.Problem, error) {
		return problem.Func(n, func([]float64) float64 {
			fmt.Fprintln(os.Stderr, "spinning")
			for turns := new(atomic.Int64); ; {
				turns.Add(1)
			}
		}, nil), nil
	}})
}

// solveHalf solves every other instance of a sweep, with no coordinator, connection or store.
func solveHalf(path string, half int) {
	file, err := sweepfile.Load(path)
	if err != nil {
		panic(err)
	}
	plan, executor := file.Plan, execute.New(execute.Config{})
	solvers := len(plan.Solvers())
	for i := range plan.Len() {
		if i/solvers%2 == half {
			task := plan.Task(i)
			executor.Run(context.Background(), task, plan.Problem(task.ProblemId))
		}
	}
}
