package bench

import (
	"testing"
	"time"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

// instance is a catalogue problem at one size.
type instance struct {
	problem problem.Problem
	start   []float64
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newInstance(name string, n int) instance {
	definition := must(problem.Lookup(name))
	return instance{must(definition.Build(n)), must(definition.StartAt(n, problem.Start{}))}
}

func (in instance) solve(b *testing.B, method string, options minimize.Options, stop minimize.Stop) (minimize.Result, time.Duration) {
	solver := must(minimize.New(method, options))
	began := time.Now()
	result := must(solver.Solve(b.Context(), in.problem, in.start, minimize.Settings{Stop: stop}))
	return result, time.Since(began)
}
