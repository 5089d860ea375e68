package scalar

import "math"

// Pow returns x^y, within 1 ulp, with the special cases of math.Pow.
func Pow(x, y float64) float64 {
	switch {
	case y == 0 || x == 1:
		return 1
	case y == 1:
		return x
	case y == 2:
		return float64(x * x)
	case math.IsNaN(x) || math.IsNaN(y):
		return math.NaN()
	case !math.Signbit(x):
		return powPositive(x, y)
	case y != math.Floor(y) && x != 0 && !math.IsInf(x, -1):
		return math.NaN()
	case math.Abs(y) < 0x1p53 && y == math.Floor(y) && int64(y)&1 == 1:
		return -powPositive(-x, y)
	}
	return powPositive(-x, y)
}

// powPositive returns exp(y·log x) for x ≥ 0 and y ≠ 0.
func powPositive(x, y float64) float64 {
	switch {
	case x == 1:
		return 1
	case x == 0 || x > math.MaxFloat64 || math.Abs(y) > 0x1p64:
		if (x > 1) == (y > 0) {
			return math.Inf(1)
		}
		return 0
	}
	hi, lo := logExtended(x)
	product, err := twoProduct(y, hi)
	return expSum(product, mulAdd(y, lo, err))
}

// logExtended returns log x as hi + lo with about 65 good bits: exp magnifies
// the relative error of its argument by up to 745. It sums the series
// 2 atanh(s) = 2s + 2s³/3 + ... with the first two terms in double length.
func logExtended(x float64) (hi, lo float64) {
	k, f := reduceLog(x)
	d, dLo := fastTwoSum(2, f)
	inverse := 1 / d
	s := float64(f * inverse)
	sd, sdErr := twoProduct(s, d)
	sLo := float64(mulAdd(-s, dLo, (f-sd)-sdErr) * inverse)

	z, zErr := twoProduct(s, s)
	z2 := float64(z * z)
	p0 := mulAdd(mulAdd(pow3, z, pow2), z2, mulAdd(pow1, z, pow0))
	p4 := mulAdd(mulAdd(pow7, z, pow6), z2, mulAdd(pow5, z, pow4))
	factor, factorLo := fastTwoSum(twoThirdsHi, float64(mulAdd(p4, z2*z2, p0)*z))
	cube, cubeErr := twoProduct(z, s)
	rest, restErr := twoProduct(cube, factor)
	restErr += mulAdd(cube, factorLo+twoThirdsLo, float64(mulAdd(zErr, s, cubeErr)*factor))

	series, seriesErr := fastTwoSum(s+s, rest)
	slope := float64(2 * ((1 + z) + z2)) // of 2 atanh at s
	hi, err := fastTwoSum(float64(k*ln2Hi), series)
	return fastTwoSum(hi, mulAdd(k, ln2Lo, err+(seriesErr+mulAdd(sLo, slope, restErr))))
}
