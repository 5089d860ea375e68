package accel_test

import (
	"fmt"
	"log"

	"github.com/optsweep/optsweep/kernels/accel"
)

// The seventh partial sum of 1 − 1/2 + 1/3 − … is 0.76, and the limit is ln 2 = 0.693147…
func ExampleEpsilon() {
	table, err := accel.Epsilon([]float64{1, 1.0 / 2, 5.0 / 6, 7.0 / 12, 47.0 / 60, 37.0 / 60, 319.0 / 420})
	if err != nil {
		log.Fatal(err)
	}
	limit, k, n := table.Estimate()
	fmt.Printf("e[%d][%d] = %.6f\n", k, n, limit)
	// Output: e[6][0] = 0.693152
}
