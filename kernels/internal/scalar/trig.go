package scalar

import "math"

// Sin returns the sine of x, within 1 ulp for every x.
func Sin(x float64) float64 {
	quadrant, r, tail := reduceTrig(math.Abs(x))
	return flip(sinQuadrant(quadrant, r, tail), math.Float64bits(x))
}

// Cos returns the cosine of x, within 1 ulp for every x.
func Cos(x float64) float64 {
	quadrant, r, tail := reduceTrig(math.Abs(x))
	return sinQuadrant(quadrant+1, r, tail)
}

// SinCos returns Sin(x) and Cos(x).
func SinCos(x float64) (sin, cos float64) {
	quadrant, r, tail := reduceTrig(math.Abs(x))
	cosHi, cosLo := cosReduced(r, tail)
	sin, cos = r+sinReduced(r, tail), cosHi+cosLo
	if quadrant&1 == 1 {
		sin, cos = cos, sin
	}
	return flip(sin, quadrant<<62^math.Float64bits(x)), flip(cos, (quadrant+1)<<62)
}

// Tan returns the tangent of x, within 2 ulp for every x.
func Tan(x float64) float64 {
	quadrant, r, tail := reduceTrig(math.Abs(x))
	num, numLo := fastTwoSum(r, sinReduced(r, tail))
	den, denLo := fastTwoSum(cosReduced(r, tail))
	if quadrant&1 == 1 {
		num, numLo, den, denLo = -den, -denLo, num, numLo
	}
	q := num / den
	return flip(q+mulAdd(-q, denLo, numLo)/den, math.Float64bits(x))
}

// sinQuadrant returns sin(quadrant·π/2 + r + tail).
func sinQuadrant(quadrant uint64, r, tail float64) float64 {
	if quadrant&1 == 0 {
		return flip(r+sinReduced(r, tail), quadrant<<62)
	}
	hi, lo := cosReduced(r, tail)
	return flip(hi+lo, quadrant<<62)
}

// sinReduced returns sin(r+tail) - r, for |r| ≤ π/4.
func sinReduced(r, tail float64) float64 {
	z := float64(r * r)
	z2 := float64(z * z)
	p0 := mulAdd(mulAdd(sin3, z, sin2), z2, mulAdd(sin1, z, sin0))
	p4 := mulAdd(sin6, z2, mulAdd(sin5, z, sin4))
	return mulAdd(mulAdd(p4, z2*z2, p0), z*r, float64(tail*(1-float64(0.5*z))))
}

// cosReduced returns cos(r+tail) as hi + lo, for |r| ≤ π/4.
func cosReduced(r, tail float64) (hi, lo float64) {
	z := float64(r * r)
	z2 := float64(z * z)
	p0 := mulAdd(mulAdd(cos3, z, cos2), z2, mulAdd(cos1, z, cos0))
	p := mulAdd(mulAdd(cos5, z, cos4), z2*z2, p0)
	halfSquare := float64(0.5 * z)
	hi = 1 - halfSquare
	return hi, ((1 - hi) - halfSquare) + (float64(p*z2) - float64(r*tail))
}
