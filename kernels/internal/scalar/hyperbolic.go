package scalar

import "math"

// Expm1 returns e^x - 1, within 1.5 ulp. With x = k·ln 2 + r it is (2^k - 1) + 2^k·(e^r - 1).
func Expm1(x float64) float64 {
	switch {
	case math.Abs(x) < 0x1p-60:
		return x
	case !(math.Abs(x) < 36): // one term or the other is all but lost
		return Exp(x) - 1
	}
	k := mulAdd(x, log2e, rounder) - rounder
	hi, lo := mulAdd(k, -ln2Hi, x), float64(k*-ln2Lo)
	r := hi + lo
	rest := mulAdd(polynomial(expRest, r), r*r, lo)
	scale := math.Ldexp(1, int(k))
	sum, err := scale-1, 0.0
	if k == 0 {
		sum = hi
	} else {
		sum, err = fastTwoSum(sum, float64(scale*hi))
	}
	return sum + mulAdd(scale, rest, err)
}

// Sinh returns the hyperbolic sine of x, within 2.5 ulp.
func Sinh(x float64) float64 {
	a := math.Abs(x)
	if a > 22 {
		return flip(halfExp(a), math.Float64bits(x))
	}
	t := Expm1(a)
	return flip(float64(0.5*(t+t/(t+1))), math.Float64bits(x))
}

// Cosh returns the hyperbolic cosine of x, within 2 ulp.
func Cosh(x float64) float64 {
	a := math.Abs(x)
	if a > 22 {
		return halfExp(a)
	}
	e := Exp(a)
	return float64(0.5 * (e + 1/e))
}

// halfExp returns e^a / 2, for a > 1, also where e^a would overflow.
func halfExp(a float64) float64 {
	if a < 709 || a > 711 {
		return float64(0.5 * Exp(a))
	}
	return expSum(a-ln2Hi, -ln2Lo) // the difference is exact
}
