package vec

import "math"

// A sum of squares of at least safeSquares owes less than a rounding error to
// the terms that underflowed, for any length that fits in memory.
const safeSquares = 0x1p-960

// Norm returns the Euclidean norm of x, without needless overflow or underflow.
// It is NaN if any element is. For norms between 1e-144 and 1e154 it equals
// math.Sqrt(Dot(x, x)).
func Norm(x []float64) float64 {
	squares := Dot(x, x)
	if squares < safeSquares || squares > math.MaxFloat64 {
		if squares == 0 && NormInf(x) == 0 {
			return 0
		}
		return rescaledDistance(x, nil, squares)
	}
	return math.Sqrt(squares)
}

// Distance returns the [Norm] of x - y.
func Distance(x, y []float64) float64 {
	checkLen(len(x), y)
	squares := squaredDistance(x, y)
	if squares < safeSquares || squares > math.MaxFloat64 {
		return rescaledDistance(x, y, squares)
	}
	return math.Sqrt(squares)
}

// rescaledDistance sums the squares again, scaled by a power of two that brings
// them into range. A nil y stands for zeros.
func rescaledDistance(x, y []float64, squares float64) float64 {
	scale := 0x1p600
	if squares > 1 {
		scale = 0x1p-600
	}
	var l lanes
	for i, d := range x {
		if y != nil {
			d -= y[i]
		}
		d *= scale
		l[i&31] += float64(d * d)
	}
	return math.Sqrt(l.total()) / scale
}
