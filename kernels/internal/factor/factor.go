// Package factor solves linear systems with sparse symmetric matrices, and bounds their extreme eigenvalues.
//
// A factorisation takes its memory once, from the pattern alone, and says beforehand how much. Factoring and
// solving allocate nothing and give the same bits on every machine. The matrices are lower triangles that pass
// linalg's ValidateSymmetric.
package factor

import (
	"math"

	"github.com/optsweep/optsweep/kernels/vec"
)

// Below this length a plain loop beats a call into vec. It decides the order of sums, so it is part of every result.
const shortRow = 16

// dot returns x·y[:len(x)].
func dot(x, y []float64) float64 {
	y = y[:len(x)]
	if len(x) >= shortRow {
		return vec.Dot(x, y)
	}
	sum := 0.0
	for i, xi := range x {
		sum += float64(xi * y[i])
	}
	return sum
}

// subtractScaled takes a·x from y[:len(x)].
func subtractScaled(y []float64, a float64, x []float64) {
	y = y[:len(x)]
	if len(x) >= shortRow {
		vec.Axpy(y, -a, x)
		return
	}
	for i, xi := range x {
		y[i] -= float64(a * xi)
	}
}

func swap(x, y []float64) {
	y = y[:len(x)]
	for i := range x {
		x[i], y[i] = y[i], x[i]
	}
}

// usable reports whether a pivot's size is positive and finite.
func usable(size float64) bool { return size > 0 && size <= math.MaxFloat64 }
