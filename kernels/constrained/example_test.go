package constrained_test

import (
	"fmt"
	"log"

	"github.com/optsweep/optsweep/kernels/constrained"
	"github.com/optsweep/optsweep/kernels/problem"
)

func Example() {
	circle := problem.Definition{Minimize: "x[1] + x[2]", SubjectTo: []string{"x[1]^2 + x[2]^2 = 2"}}
	p, err := circle.Build(2)
	if err != nil {
		log.Fatal(err)
	}
	it, err := constrained.New(p, []float64{1, 0}, constrained.DefaultOptions(constrained.QNR2))
	if err != nil {
		log.Fatal(err)
	}
	for !it.Converged() && it.Counters().Iterations < 100 {
		if err := it.Step(); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("x = %.4f, λ = %.4f after %d iterations\n", it.X(), it.Multipliers(), it.Counters().Iterations)
	// Output: x = [-1.0000 -1.0000], λ = [0.5000] after 7 iterations
}
