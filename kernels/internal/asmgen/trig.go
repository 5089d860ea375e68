package main

import "math"

// An angle is quadrant·π/2 plus a remainder whose sine and cosine are given as
// unevaluated sums.
type angle struct{ quadrant, sinHi, sinLo, cosHi, cosLo value }

func (b block) angle(x value, rare string) angle {
	x = b.abs(x)
	b.jumpIfAny(b.less(b.number(math.Nextafter(named("trigMax"), 0)), x), rare)
	rounded := b.plus(b.times(x, named("twoOverPi")), named("rounder"))
	k := b.plus(rounded, -named("rounder"))
	halfPi := coefficients("halfPi")
	r, err1 := b.fastTwoSum(b.add(b.times(k, -halfPi[0]), x), b.times(k, -halfPi[1]))
	r, err2 := b.fastTwoSum(r, b.times(k, -halfPi[2]))
	tail := b.add(b.times(k, -halfPi[3]), b.add(err1, err2))

	z := b.mul(r, r)
	powers := b.powers(z, 3)
	cosLo := b.sub(b.mul(b.polynomial(coefficients("cos"), powers), powers[1]), b.mul(r, tail))
	p := b.mul(b.polynomial(coefficients("sin"), powers), b.mul(z, r))
	halfSquare := b.times(z, 0.5)
	hi := b.sub(b.number(1), halfSquare)
	return angle{rounded, r, b.mulAdd(tail, hi, p), hi, b.add(b.sub(b.sub(b.number(1), hi), halfSquare), cosLo)}
}

func (b block) sinQuadrant(a angle, quadrant value) value {
	odd := b.negative(b.shiftLeft(quadrant, 63))
	return b.flip(b.choose(odd, b.add(a.cosHi, a.cosLo), b.add(a.sinHi, a.sinLo)), b.shiftLeft(quadrant, 62))
}

func (b block) tan(a angle) value {
	sin, sinLo := b.fastTwoSum(a.sinHi, a.sinLo)
	cos, cosLo := b.fastTwoSum(a.cosHi, a.cosLo)
	sign := b.shiftLeft(a.quadrant, 63)
	odd := b.negative(sign)
	den := b.choose(odd, sin, cos)
	q := b.div(b.choose(odd, cos, sin), den)
	correction := b.sub(b.choose(odd, cosLo, sinLo), b.mul(q, b.choose(odd, sinLo, cosLo)))
	return b.xor(b.add(q, b.div(correction, den)), sign)
}

func (b block) atan(x value) value {
	a := b.abs(x)
	num, den := b.number(-1), a
	hi, lo := b.number(named("halfPiHi")), b.number(named("halfPiLo"))
	for _, piece := range []struct{ below, c, hi, lo float64 }{
		{39.0 / 16, 1.5, named("atanThreeHalvesHi"), named("atanThreeHalvesLo")},
		{19.0 / 16, 1, named("halfPiHi") / 2, named("halfPiLo") / 2},
		{11.0 / 16, 0.5, named("atanHalfHi"), named("atanHalfLo")},
		{7.0 / 16, 0, 0, 0},
	} {
		in := b.less(a, b.number(piece.below))
		num = b.choose(in, b.plus(a, -piece.c), num)
		den = b.choose(in, b.plus(b.times(a, piece.c), 1), den)
		hi, lo = b.choose(in, b.number(piece.hi), hi), b.choose(in, b.number(piece.lo), lo)
	}
	t := b.div(num, den)
	z := b.mul(t, t)
	p := b.polynomial(coefficients("atan"), b.powers(z, 4))
	return b.flip(b.add(hi, b.add(t, b.mulAdd(p, b.mul(z, t), lo))), x)
}
