// This program is a coordinator and a worker that know one more method and one more problem.
package main

import (
	"math"

	"github.com/optsweep/optsweep"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

func heavyBall(s *minimize.Session, x []float64, options minimize.Options) error {
	g, velocity := make([]float64, len(x)), make([]float64, len(x))
	for s.Iterate(x) {
		s.Gradient(g, x)
		vec.Scale(velocity, 0.8, velocity)
		vec.Axpy(velocity, -options.Number("step"), g)
		vec.Add(x, x, velocity)
	}
	return nil
}

func hyperbola(n int) (problem.Problem, error) {
	return problem.Func(n, func(x []float64) float64 { return math.Hypot(1, vec.Norm(x)) }, nil), nil
}

func main() {
	step := option.Spec{Name: "step", Doc: "The step length.", Type: option.Above(0), Default: 0.01}
	minimize.Register(minimize.Method{Name: "heavy-ball", Run: heavyBall, Options: []option.Spec{step}})
	problem.Register(problem.Definition{Name: "hyperbola", New: hyperbola, Start: problem.Point{Formula: "i"}, Optimum: "1"})
	optsweep.Main()
}
