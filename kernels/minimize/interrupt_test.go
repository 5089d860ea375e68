package minimize_test

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

func TestAnEndlessEvaluationIsInterrupted(t *testing.T) {
	const hours = "sum(i=1..1e9, sin(sin(sin(sin(sin(sin(tan(x[1]*i+x[2])^x[1])))))))"
	for method, subjectTo := range map[string][]string{"lbfgs": nil, "newton": nil, "coordinate": nil, "gonum-cg": nil, "sqp": {"x[1] = x[2]"}} {
		p, err := (&problem.Definition{Minimize: hours, SubjectTo: subjectTo}).Build(2)
		if err != nil {
			t.Fatal(err)
		}
		solver, start := mustSolver(t, method, nil), []float64{2, 2}
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Millisecond)
		if got, err := solver.Solve(ctx, p, start, minimize.Settings{}); err != nil || got.Status != minimize.TimeLimit || !math.IsNaN(got.F) {
			t.Errorf("%s with a time limit: %s, %v", method, describe(got), err)
		}
		cancel()
		ctx, cancel = context.WithCancel(t.Context())
		time.AfterFunc(5*time.Millisecond, cancel)
		if _, err := solver.Solve(ctx, p, start, minimize.Settings{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: %v", method, err)
		}
	}
}

// expiring calls the checkpoint in every evaluation, and its deadline passes at one of those calls.
type expiring struct {
	problem.Problem
	checkpoint func()
	left       int
}

func (e *expiring) SetCheckpoint(checkpoint func()) { e.checkpoint = checkpoint }

type deadline struct {
	context.Context
	of *expiring
}

func (d deadline) Err() error {
	if d.of.left < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func (e *expiring) pause() {
	if e.left--; e.checkpoint != nil {
		e.checkpoint()
	}
}

func (e *expiring) Value(x []float64) float64 {
	e.pause()
	return e.Problem.Value(x)
}

func (e *expiring) Gradient(grad, x []float64) {
	clear(grad)
	e.pause()
	e.Problem.Gradient(grad, x)
}

func TestAnInterruptedRunReturnsAPointWithItsOwnValue(t *testing.T) {
	p := compileContract(t, "sum(i=1..n-1, 100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2)", 4)
	for _, method := range minimize.Methods() {
		for left := 2; left < 30; left++ {
			e := &expiring{Problem: p, left: left}
			got, err := mustSolver(t, method.Name, nil).Solve(deadline{t.Context(), e}, e, []float64{-1.2, 1, -1.2, 1}, minimize.Settings{})
			if err != nil || got.Status == minimize.TimeLimit && !math.IsNaN(got.F) && got.F != p.Value(got.X) {
				t.Fatalf("%s, after %d evaluations: %s at %v, %v", method.Name, left, describe(got), got.X, err)
			}
		}
	}
}
