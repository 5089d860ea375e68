package scalar

import "math"

// Exp returns e^x, within 1 ulp.
func Exp(x float64) float64 { return expSum(x, 0) }

// expSum returns e^(x+tail) for a tail near the last place of x. It writes the
// argument as k·ln 2 + r, with |r| ≤ ln(2)/2, and returns 2^k·e^r.
func expSum(x, tail float64) float64 {
	switch {
	case x < expMin:
		return 0
	case x > expMax:
		return math.Inf(1)
	}
	rounded := mulAdd(x, log2e, rounder)
	k := rounded - rounder
	hi := mulAdd(k, -ln2Hi, x) // exact
	lo := mulAdd(k, -ln2Lo, tail)
	r := hi + lo

	r2 := float64(r * r)
	r4 := float64(r2 * r2)
	p0 := mulAdd(mulAdd(exp3, r, exp2), r2, mulAdd(exp1, r, exp0))
	p4 := mulAdd(mulAdd(exp7, r, exp6), r2, mulAdd(exp5, r, exp4))
	p8 := mulAdd(exp10, r2, mulAdd(exp9, r, exp8))
	p := mulAdd(p8, r4*r4, mulAdd(p4, r4, p0))
	sum, err := fastTwoSum(1, hi)
	y := sum + mulAdd(p, r2, err+lo)

	// 2^k may be out of range when the result is not, so apply it in halves.
	biased := math.Float64bits(rounded) + 2*1023
	half := biased >> 1
	return float64(y * math.Float64frombits(half<<52) * math.Float64frombits((biased-half)<<52))
}
