// Package scalar provides elementary functions that give the same bits on every
// processor, which those of package math do not, and the same bits as their
// vector forms in kernels/vec. Special cases follow package math.
//
// The assembly of kernels/vec repeats these computations operation for
// operation, so a change here needs the same change in its generator.
package scalar

import "math"

const signBit = 1 << 63

// mulAdd returns a*b + c with two roundings. The conversion keeps the compiler
// from fusing them. Polynomials are built from it by Estrin's scheme, whose
// short dependency chains make up for the lack of a fused multiply-add.
func mulAdd(a, b, c float64) float64 { return float64(a*b) + c }

// fastTwoSum returns a+b and its rounding error. It needs |a| ≥ |b|, or at least
// that a is a multiple of the last place of b (Dekker, Numer. Math. 18, 1971).
func fastTwoSum(a, b float64) (sum, err float64) {
	sum = a + b
	return sum, (a - sum) + b
}

// split returns the leading 26 bits of x, rounded, and the rest.
func split(x float64) (hi, lo float64) {
	hi = math.Float64frombits((math.Float64bits(x) + 1<<26) &^ (1<<27 - 1))
	return hi, x - hi
}

// twoProduct returns a*b and its rounding error, barring overflow and underflow.
func twoProduct(a, b float64) (product, err float64) {
	aHi, aLo := split(a)
	bHi, bLo := split(b)
	product = float64(a * b)
	return product, mulAdd(aLo, bLo, mulAdd(aLo, bHi, mulAdd(aHi, bLo, float64(aHi*bHi)-product)))
}

// flip negates x if the top bit of sign is set.
func flip(x float64, sign uint64) float64 {
	return math.Float64frombits(math.Float64bits(x) ^ sign&signBit)
}

// Hypot returns sqrt(x² + y²) without needless overflow or underflow.
func Hypot(x, y float64) float64 {
	squares := mulAdd(x, x, float64(y*y))
	scale := 0x1p600
	switch {
	case squares >= 0x1p-960 && squares <= math.MaxFloat64:
		return math.Sqrt(squares)
	case math.IsInf(x, 0) || math.IsInf(y, 0):
		return math.Inf(1)
	case squares > 1:
		scale = 0x1p-600
	}
	x, y = x*scale, y*scale
	return float64(math.Sqrt(mulAdd(x, x, float64(y*y))) / scale)
}

// Mod returns x - y·⌊x/y⌋, which has the sign of y, correctly rounded.
func Mod(x, y float64) float64 {
	rest := math.Mod(x, y) // exact, with the sign of x
	switch {
	case rest == 0:
		return 0
	case (rest < 0) != (y < 0):
		return rest + y
	}
	return rest
}
