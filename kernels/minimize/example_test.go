package minimize_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

func ExampleSolver_Solve() {
	valley, err := formula.Compile("100*(x[2]-x[1]^2)^2 + (1-x[1])^2", 2, nil)
	if err != nil {
		log.Fatal(err)
	}
	solver, err := minimize.New("lbfgs", minimize.Options{"memory": 5})
	if err != nil {
		log.Fatal(err)
	}
	settings := minimize.Settings{Stop: minimize.Stop{Gradient: new(1e-9)}}
	result, err := solver.Solve(context.Background(), valley, []float64{-1.2, 1}, settings)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.6f\n", result.Status, result.X)
	// Output: converged at [1.000000 1.000000]
}

func Example() {
	f := func(x []float64) float64 { return math.Exp(x[0]) - 2*x[0] + (x[1]-3)*(x[1]-3) }
	gradient := func(grad, x []float64) { grad[0], grad[1] = math.Exp(x[0])-2, 2*(x[1]-3) }
	result, err := minimize.Run(context.Background(), "lbfgs", problem.Func(2, f, gradient), []float64{0, 0})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.4f\n", result.Status, result.X)
	// Output: converged at [0.6931 3.0000]
}

func Example_withoutGradient() {
	f := func(x []float64) float64 { return x[0] - math.Log(x[0]) + math.Cosh(x[1]-2) }
	result, err := minimize.Run(context.Background(), "bfgs", problem.Func(2, f, nil), []float64{50, 0})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.4f\n", result.Status, result.X)
	// Output: converged at [1.0000 2.0000]
}

func Example_gonum() {
	wood := functions.Wood{}
	p := problem.FromGonum(4, optimize.Problem{Func: wood.Func, Grad: wood.Grad, Hess: wood.Hess})
	result, err := minimize.Run(context.Background(), "trust-newton-cg", p, []float64{-3, -1, -3, -1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.4f\n", result.Status, result.X)
	// Output: converged at [1.0000 1.0000 1.0000 1.0000]
}

func ExampleNewOwn() {
	halving := func(s *minimize.Session, x []float64, _ minimize.Options) error {
		for g := make([]float64, 1); s.Iterate(x); x[0] -= g[0] / 4 {
			s.Gradient(g, x)
		}
		return nil
	}
	solver, err := minimize.NewOwn(minimize.Method{Name: "halving", Run: halving}, nil)
	if err != nil {
		log.Fatal(err)
	}
	square := problem.Func(1, func(x []float64) float64 { return x[0] * x[0] }, nil)
	result, err := solver.Solve(context.Background(), square, []float64{1}, minimize.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, "after", result.Iterations, "iterations:", result.Message)
	// Output: converged after 21 iterations: |g| = 9.54e-07 <= 1e-06
}

func Example_boundsAndInequalities() {
	distance := func(x []float64) float64 { return (x[0]-2)*(x[0]-2) + (x[1]-2)*(x[1]-2) }
	disc := func(c, x []float64) { c[0] = x[0]*x[0] + x[1]*x[1] }
	model := &problem.Model{
		Problem: problem.Func(2, distance, nil), Upper: []float64{0.6, math.Inf(1)},
		Constraints: problem.ConstraintFunc(2, 1, disc, nil), ConstraintLower: []float64{math.Inf(-1)}, ConstraintUpper: []float64{1},
	}
	result, err := minimize.Run(context.Background(), "interior-point", model, []float64{0, 0})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.4f, with multipliers %.3f and %.3f\n", result.Status, result.X, result.Multipliers, result.BoundMultipliers)
	// Output: converged at [0.6000 0.8000], with multipliers [1.500] and [1.000 0.000]
}
