package main

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// gonumObjectives are written as gonum's users would, with f and the gradient apart.
var gonumObjectives = map[string]optimize.Problem{
	"tridia": {
		Func: func(x []float64) float64 {
			f, before, weight := (x[0]-1)*(x[0]-1), x[0], 1.0
			for _, v := range x[1:] {
				weight++
				r := 2*v - before
				f, before = f+weight*r*r, v
			}
			return f
		},
		Grad: func(g, x []float64) {
			g = g[:len(x)]
			own, weight := 2*(x[0]-1), 2.0
			for i := 1; i < len(x); i++ {
				weight += 2
				r := weight * (2*x[i] - x[i-1])
				g[i-1], own = own-r, 2*r
			}
			g[len(x)-1] = own
		},
	},
	"extended-rosenbrock": {
		Func: func(x []float64) (f float64) {
			for i := 1; i < len(x); i += 2 {
				u, valley := x[i-1], x[i]-x[i-1]*x[i-1]
				f += 100*valley*valley + (1-u)*(1-u)
			}
			return f
		},
		Grad: func(g, x []float64) {
			g = g[:len(x)]
			for i := 1; i < len(x); i += 2 {
				u, valley := x[i-1], x[i]-x[i-1]*x[i-1]
				g[i-1], g[i] = -400*valley*u-2*(1-u), 200*valley
			}
		},
	},
}

// byNorm stops on the gradient's 2-norm; gonum's own test is on its largest component.
type byNorm float64

func (byNorm) Init(int) {}

func (bound byNorm) Converged(at *optimize.Location) optimize.Status {
	if bound > 0 && floats.Dot(at.Gradient, at.Gradient) <= float64(bound*bound) {
		return optimize.GradientThreshold
	}
	return optimize.NotTerminated
}

// gonum runs a method by optimize.Minimize, which counts the start as an iteration.
func (in instance) gonum(method optimize.Method, g goal) contestant {
	settings := optimize.Settings{MajorIterations: g.limit() + 1, Converger: byNorm(g.gradient)}
	return timed("gonum", func() outcome {
		result := must(optimize.Minimize(gonumObjectives[in.name], in.start, &settings, method))
		return g.outcome("gonum", result.MajorIterations-1, result.X, result.F, floats.Norm(result.Gradient, 2))
	})
}
