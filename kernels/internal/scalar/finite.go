package scalar

import "slices"

// Finite reports whether x is neither infinite nor NaN.
func Finite(x float64) bool {
	x = float64(x) // a caller's product must not be fused with the subtraction
	return x-x == 0
}

// FirstNonFinite returns the index of the first value that is infinite or NaN, or -1.
func FirstNonFinite(xs []float64) int {
	return slices.IndexFunc(xs, func(x float64) bool { return !Finite(x) })
}
