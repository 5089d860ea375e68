package minimize_test

import (
	"context"
	"fmt"
	"log"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/minimize"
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
