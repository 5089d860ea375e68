package main

import (
	"fmt"
	"math"

	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(comparison{name: "formula", title: "f and gradient from a formula against Go loops", run: againstLoops})
}

// nearStart times evaluations of f and its gradient near the problem's start. The answer depends on every element of
// the gradient.
func (in instance) nearStart(name string, evaluate func(repeats int, g, x []float64) float64) contestant {
	n := len(in.start)
	x, g, weights := samples(1, n), samples(2, n), samples(3, n)
	vec.AddScaled(x, in.start, 0.1, x)
	return measured(name, func(repeats int) (func(), func() float64) {
		var f float64
		return func() { f = evaluate(repeats, g, x) },
			func() float64 { return math.Log(math.Abs(f)) + vec.Dot(g, weights)/vec.Norm(g) }
	})
}

// evaluating reaches a function by one indirect call.
func (in instance) evaluating(name string, valueGradient func(g, x []float64) float64) contestant {
	return in.nearStart(name, func(repeats int, g, x []float64) (f float64) {
		for range repeats {
			f = valueGradient(g, x)
		}
		return f
	})
}

// formula reaches the problem by one indirect call too, through the interface that a solver uses.
func (in instance) formula() contestant {
	objective := problem.ModelOf(in.problem).Problem.(problem.ValueGradienter)
	return in.nearStart("formula", func(repeats int, g, x []float64) (f float64) {
		for range repeats {
			f = objective.ValueGradient(g, x)
		}
		return f
	})
}

// nearest is the problem at the size that a sweep would take for n.
func nearest(name string, n int) instance {
	return newInstance(name, must(problem.Lookup(name)).Size.Fit(n))
}

func againstLoops(s *session, t *table) {
	for _, p := range byHand {
		for _, n := range []int{1000, 10_000} {
			in := nearest(p.name, n)
			label := fmt.Sprintf("`%s` (%s), %s", p.name, p.structure, size(len(in.start)))
			if s.skips(label, n > 1000) {
				continue
			}
			s.versus(t, heat{label, in.formula(), []contestant{in.evaluating("Go loop", p.loop)}, singlePrecision})
		}
	}
	t.addMean()
}
