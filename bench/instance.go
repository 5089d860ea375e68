package main

import (
	"cmp"
	"context"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// An instance is a catalogue problem at one size, from its standard start.
type instance struct {
	name    string
	problem problem.Problem
	start   []float64
}

func newInstance(name string, n int) instance {
	definition := must(problem.Lookup(name))
	return instance{name, must(definition.Build(n)), must(definition.StartAt(n, problem.Start{}))}
}

// A goal is the stop rule of every contestant: so many iterations, timed each, or else a 2-norm of the gradient.
type goal struct {
	iterations int
	gradient   float64
	// byValue lets f alone be the answer. Otherwise it is f + ‖x‖, since most test problems share the least f of 0.
	byValue bool
}

var convergence = goal{gradient: 1e-6}

func (g goal) limit() int { return cmp.Or(g.iterations, 100_000) }

// outcome checks that a run met the goal. After a fixed number of iterations f depends on the line search, so
// then there is no answer to agree on.
func (g goal) outcome(who string, iterations int, x []float64, f, gradientNorm float64) outcome {
	switch {
	case g.iterations > 0 && iterations == g.iterations:
		return outcome{units: float64(iterations)}
	case g.iterations > 0 || !(gradientNorm <= g.gradient):
		fail("%s stopped after %d iterations at |g| = %g, short of %+v", who, iterations, gradientNorm, g)
	case g.byValue:
		return outcome{1, f}
	}
	return outcome{1, f + vec.Norm(x)}
}

func (in instance) ours(method string, options minimize.Options, g goal) contestant {
	solver := must(minimize.New(method, options))
	stop := minimize.Stop{Gradient: &g.gradient, Iterations: new(g.limit())}
	return timed(method, func() outcome {
		result := must(solver.Solve(context.Background(), in.problem, in.start, minimize.Settings{Stop: stop}))
		return g.outcome(method, result.Iterations, result.X, result.F, result.GradientNorm)
	})
}
