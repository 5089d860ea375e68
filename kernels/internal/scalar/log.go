package scalar

import "math"

// Log returns the natural logarithm of x, within 1 ulp.
//
// With x = 2^k·(1+f) and s = f/(2+f), log(1+f) = 2 atanh(s). Since
// 2s = f - f²/2 + s·f²/2, the rounding of s touches only third-order terms.
func Log(x float64) float64 {
	switch {
	case x > 0 && x <= math.MaxFloat64:
	case x == 0:
		return math.Inf(-1)
	case x < 0:
		return math.NaN()
	default:
		return x
	}
	k, f := reduceLog(x)
	s := f / (2 + f)
	z := float64(s * s)
	z2 := float64(z * z)
	p0 := mulAdd(mulAdd(log3, z, log2), z2, mulAdd(log1, z, log0))
	p4 := mulAdd(log6, z2, mulAdd(log5, z, log4))
	p := mulAdd(p4, z2*z2, p0)
	halfSquare := float64(0.5 * f * f)
	small := mulAdd(s, mulAdd(p, z, halfSquare), float64(k*ln2Lo))
	return mulAdd(k, ln2Hi, f-(halfSquare-small))
}

// reduceLog writes a positive, finite x exactly as 2^k·(1+f), with
// √½ ≤ 1+f < √2.
func reduceLog(x float64) (k, f float64) {
	var shift int64
	if x < 0x1p-1022 {
		x, shift = x*0x1p54, 54
	}
	bits := int64(math.Float64bits(x))
	exponent := (bits - int64(math.Float64bits(sqrtHalf))) >> 52
	return float64(exponent - shift), math.Float64frombits(uint64(bits-exponent<<52)) - 1
}

// Log10 returns the decimal logarithm of x, within 1 ulp, and exactly for a power of ten.
func Log10(x float64) float64 {
	if !(x > 0 && x <= math.MaxFloat64) {
		return Log(x)
	}
	hi, lo := logExtended(x)
	product, err := twoProduct(hi, log10eHi)
	return product + mulAdd(hi, log10eLo, mulAdd(lo, log10eHi, err))
}
