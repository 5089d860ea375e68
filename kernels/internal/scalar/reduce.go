package scalar

import (
	"math"
	"math/bits"
)

// reduceTrig writes x ≥ 0 as quadrant·π/2 + r + tail, with |r| ≤ π/4 but for
// rounding. Only the two low bits of quadrant count. Moderate arguments take Cody
// and Waite's method, keeping the rounding errors of its subtractions.
func reduceTrig(x float64) (quadrant uint64, r, tail float64) {
	if x >= trigMax {
		return reduceHuge(x)
	}
	rounded := mulAdd(x, twoOverPi, rounder)
	k := rounded - rounder
	r, err1 := fastTwoSum(mulAdd(k, -halfPi0, x), float64(k*-halfPi1))
	r, err2 := fastTwoSum(r, float64(k*-halfPi2))
	return math.Float64bits(rounded), r, mulAdd(k, -halfPi3, err1+err2)
}

// twoOverPiBits is 2/π in base 2^64, from its integer part down.
var twoOverPiBits = [...]uint64{
	0x0000000000000000, 0xa2f9836e4e441529, 0xfc2757d1f534ddc0, 0xdb6295993c439041,
	0xfe5163abdebbc561, 0xb7246e3a424dd2e0, 0x06492eea09d1921c, 0xfe1deb1cb129a73e,
	0xe88235f52ebb4484, 0xe99c7026b45f7e41, 0x3991d639835339f4, 0x9c845f8bbdf9283b,
	0x1ff897ffde05980f, 0xef2f118b5a0a6d1f, 0x6d367ecf27cb09b7, 0x4f463f669e5fea2d,
	0x7527bac7ebe5f17b, 0x3d0739f78a5292ea, 0x6bfb5fb11f8d5d08, 0x56033046fc7b6bab,
}

// reduceHuge is reduceTrig by the method of Payne and Hanek (SIGNUM Newsletter
// 18, 1983): it multiplies x by just those 192 bits of 2/π that matter modulo 4.
// No float64 is within 2^-62 of a quadrant's edge, which leaves 75 good bits.
func reduceHuge(x float64) (quadrant uint64, r, tail float64) {
	if math.IsInf(x, 0) {
		return 0, math.NaN(), 0
	}
	mantissa := math.Float64bits(x)&(1<<52-1) | 1<<52
	exponent := int(math.Float64bits(x)>>52) - 1075
	first := uint(exponent + 62) // the bit of the table worth 2 in the product
	words, shift := twoOverPiBits[first/64:], first%64
	window := func(i int) uint64 { return words[i]<<shift | words[i+1]>>(64-shift) }

	carryLow, low := bits.Mul64(mantissa, window(2))
	carryMid, mid := bits.Mul64(mantissa, window(1))
	mid, carry := bits.Add64(mid, carryLow, 0)
	high := mantissa*window(0) + carryMid + carry

	// Round to the nearest quadrant; what is left is a signed fraction.
	quadrant = (high + 1<<61) >> 62
	high, mid, low = high<<2|mid>>62, mid<<2|low>>62, low<<2
	sign := high & signBit
	if sign != 0 {
		high, mid, low = ^high, ^mid, ^low
	}
	zeros := bits.LeadingZeros64(high)
	high, mid = high<<zeros|mid>>(64-zeros), mid<<zeros|low>>(64-zeros)
	unit := math.Float64frombits(uint64(1023-53-zeros) << 52)
	fraction := float64(float64(int64(high>>11)) * unit)
	fractionLo := float64(float64(int64((high<<53|mid>>11)>>11)) * unit * 0x1p-53)

	product, err := twoProduct(fraction, halfPiHi)
	r, tail = fastTwoSum(product, mulAdd(fractionLo, halfPiHi, mulAdd(fraction, halfPiLo, err)))
	return quadrant, flip(r, sign), flip(tail, sign)
}
