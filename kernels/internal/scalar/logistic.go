package scalar

import "math"

// The formula compiler builds the functions of this file from vector operations, one for each of those here, so a
// change here needs the same change in its Expand.

// Log1p returns log(1 + x), within 1.5 ulp. What the sum loses to rounding is put back to first order.
func Log1p(x float64) float64 {
	sum, bounded := 1+x, min(x, math.MaxFloat64)
	lost := bounded - ((1 + bounded) - 1)
	if lost == 0 {
		return Log(sum)
	}
	return mulAdd(lost, 1/sum, Log(sum))
}

// Softplus returns log(1 + e^x), within 2.5 ulp, as max(x, 0) + log(1 + e^-|x|).
func Softplus(x float64) float64 {
	small := Exp(-math.Abs(x))
	sum := 1 + small
	return max(x, 0) + mulAdd(small-(sum-1), 1/sum, Log(sum))
}

// Logistic returns 1/(1 + e^-x), the derivative of Softplus, within 3.5 ulp.
func Logistic(x float64) float64 {
	small := Exp(-math.Abs(x))
	if x >= 0 {
		return 1 / (1 + small)
	}
	return float64(small * (1 / (1 + small)))
}

// LogisticSlope returns the derivative of Logistic, within 6 ulp.
func LogisticSlope(x float64) float64 {
	small := Exp(-math.Abs(x))
	share := 1 / (1 + small)
	return float64(small * share * share)
}
