package scalar

import "math"

// Atan returns the arctangent of x, within 1 ulp. It uses
// atan(x) = atan(c) + atan(t), t = (x-c)/(1+cx), with the c among 0, 1/2, 1, 3/2
// and ∞ that makes |t| ≤ 7/16.
func Atan(x float64) float64 {
	var hi, lo, t float64 // hi + lo = atan(c)
	switch a := math.Abs(x); {
	case a < 7.0/16:
		t = a
	case a < 11.0/16:
		hi, lo, t = atanHalfHi, atanHalfLo, (a-0.5)/mulAdd(a, 0.5, 1)
	case a < 19.0/16:
		hi, lo, t = halfPiHi/2, halfPiLo/2, (a-1)/(a+1)
	case a < 39.0/16:
		hi, lo, t = atanThreeHalvesHi, atanThreeHalvesLo, (a-1.5)/mulAdd(a, 1.5, 1)
	default:
		hi, lo, t = halfPiHi, halfPiLo, -1/a
	}
	z := float64(t * t)
	z2 := float64(z * z)
	z4 := float64(z2 * z2)
	p0 := mulAdd(mulAdd(atan3, z, atan2), z2, mulAdd(atan1, z, atan0))
	p4 := mulAdd(mulAdd(atan7, z, atan6), z2, mulAdd(atan5, z, atan4))
	p8 := mulAdd(mulAdd(atan11, z, atan10), z2, mulAdd(atan9, z, atan8))
	p := mulAdd(p8, z4*z4, mulAdd(p4, z4, p0))
	return flip(hi+(t+mulAdd(p, z*t, lo)), math.Float64bits(x))
}

// Asin returns the arcsine of x, within 3 ulp.
func Asin(x float64) float64 {
	if math.Abs(x) < 0.5 {
		return Atan(x / math.Sqrt(mulAdd(-x, x, 1)))
	}
	return Atan(x / math.Sqrt((1-x)*(1+x)))
}

// Acos returns the arccosine of x, within 3 ulp.
func Acos(x float64) float64 { return float64(2 * Atan(math.Sqrt((1-x)/(1+x)))) }

// Atan2 returns the angle of the point (x, y), from -π to π, within 2 ulp.
func Atan2(y, x float64) float64 {
	ratio := math.Abs(y / x)
	switch {
	case y == 0 && x == 0:
		ratio = 0
	case math.IsInf(y, 0) && math.IsInf(x, 0):
		ratio = 1
	}
	angle := Atan(ratio)
	if math.Signbit(x) {
		angle = 2*halfPiHi - (angle - 2*halfPiLo)
	}
	return flip(angle, math.Float64bits(y))
}
