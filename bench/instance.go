package main

import (
	"context"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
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
// The drivers read it in this order.
type goal struct {
	iterations int
	gradient   float64
}

var convergence = goal{gradient: 1e-6}

const mostIterations = 100_000

// outcome checks that a run met the goal. After a fixed number of iterations f depends on the line search, so
// then there is no answer to agree on.
func (g goal) outcome(who string, iterations int, f, gradientNorm float64) outcome {
	switch {
	case g.iterations > 0 && iterations == g.iterations:
		return outcome{units: float64(iterations)}
	case g.iterations > 0 || !(gradientNorm <= g.gradient):
		fail("%s stopped after %d iterations at |g| = %g, short of %+v", who, iterations, gradientNorm, g)
	}
	return outcome{1, f}
}

func (in instance) ours(method string, options minimize.Options, g goal) contestant {
	solver := must(minimize.New(method, options))
	stop := minimize.Stop{Gradient: &g.gradient, Iterations: new(mostIterations)}
	if g.iterations > 0 {
		stop.Iterations = &g.iterations
	}
	return timed(method, func() outcome {
		result := must(solver.Solve(context.Background(), in.problem, in.start, minimize.Settings{Stop: stop}))
		return g.outcome(method, result.Iterations, result.F, result.GradientNorm)
	})
}
