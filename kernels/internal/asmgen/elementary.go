package main

import "math"

// These kernels repeat package scalar, operation for operation; the reasoning is
// there. Each returns the number of elements it did, which is less than n if it
// met a register with an argument that it leaves to the scalar code.
func elementary() {
	emit := func(name, letters string, body func(o operands, rare string)) {
		o, n := declare(name, letters, "int")
		single, stop := newLabel("single"), newLabel("stop")
		if target == avx512 {
			o.withCount(2).each(n, func(b block) { body(o.on(b), single) })
		}
		m.label(single)
		o.each(n, func(b block) { body(o.on(b), stop) })
		o.tail(n, nil, func(b block) { body(o.on(b), stop) })
		m.move(o.index, n)
		m.label(stop)
		m.returnInteger(o.index)
		finish()
	}
	emit("exp", "dx", func(o operands, _ string) { o.set('d', o.expSum(o.get('x'), nil)) })
	emit("log", "dx", func(o operands, rare string) { o.set('d', o.log(o.get('x'), rare)) })
	emit("tanh", "dx", func(o operands, _ string) { o.set('d', o.tanh(o.get('x'))) })
	emit("atan", "dx", func(o operands, _ string) { o.set('d', o.atan(o.get('x'))) })
	emit("tan", "dx", func(o operands, rare string) { o.set('d', o.flip(o.tan(o.angle(o.get('x'), rare)), o.get('x'))) })
	emit("pow", "dxy", func(o operands, rare string) { o.set('d', o.pow(rare)) })
	emit("sin", "dx", func(o operands, rare string) {
		a := o.angle(o.get('x'), rare)
		o.set('d', o.flip(o.sinQuadrant(a, a.quadrant), o.get('x')))
	})
	emit("cos", "dx", func(o operands, rare string) {
		a := o.angle(o.get('x'), rare)
		o.set('d', o.sinQuadrant(a, o.addInt(a.quadrant, o.bits(1))))
	})
	emit("sinCos", "scx", func(o operands, rare string) {
		a := o.angle(o.get('x'), rare)
		o.set('s', o.flip(o.sinQuadrant(a, a.quadrant), o.get('x')))
		o.set('c', o.sinQuadrant(a, o.addInt(a.quadrant, o.bits(1))))
	})
}

// polynomial evaluates the coefficients c at x by Estrin's scheme. powers holds
// x, x², x⁴ and so on.
func (b block) polynomial(c []float64, powers []value) value {
	if len(c) == 1 {
		return b.number(c[0])
	}
	level := 0
	for 2<<level < len(c) {
		level++
	}
	upper := b.mul(b.polynomial(c[1<<level:], powers), powers[level])
	return b.add(upper, b.polynomial(c[:1<<level], powers))
}

func (b block) powers(x value, count int) []value {
	p := []value{x}
	for len(p) < count {
		x = b.mul(x, x)
		p = append(p, x)
	}
	return p
}

func (b block) fastTwoSum(x, y value) (sum, err value) {
	sum = b.add(x, y)
	return sum, b.add(b.sub(x, sum), y)
}

// expSum returns e^(x+tail). A nil tail is zero.
func (b block) expSum(x, tail value) value {
	x = b.clamp(x, named("expMin"), named("expMax"))
	rounded := b.plus(b.times(x, named("log2e")), named("rounder"))
	k := b.plus(rounded, -named("rounder"))
	hi := b.add(b.times(k, -named("ln2Hi")), x)
	lo := b.times(k, -named("ln2Lo"))
	if tail != nil {
		lo = b.add(lo, tail)
	}
	r := b.add(hi, lo)
	sum, err := b.fastTwoSum(b.number(1), hi)
	err = b.add(err, lo)
	powers := b.powers(r, 4)
	y := b.add(sum, b.mulAdd(b.polynomial(coefficients("exp"), powers), powers[1], err))
	if m.has(opScale) {
		return b.apply(opScale, y, k)
	}
	biased := b.addInt(rounded, b.bits(2*1023))
	half := b.shiftRight(biased, 1)
	return b.mul(b.mul(y, b.shiftLeft(half, 52)), b.shiftLeft(b.subInt(biased, half), 52))
}

func (b block) reduceLog(x value, rare string) (k, f value) {
	b.jumpIfAny(b.less(x, b.number(0x1p-1022)), rare)
	b.jumpIfAny(b.negative(b.subInt(b.number(math.MaxFloat64), b.abs(x))), rare) // +Inf and NaN

	// AVX2 has neither a signed shift nor a conversion for 64-bit integers, so
	// the exponent is biased, and converted by placing it in the mantissa of 2^52.
	sqrtHalf := math.Float64bits(named("sqrtHalf"))
	shifted := b.addInt(x, b.bits(1023<<52-sqrtHalf))
	k = b.plus(b.or(b.shiftRight(shifted, 52), b.number(0x1p52)), -(0x1p52 + 1023))
	return k, b.plus(b.addInt(b.and(shifted, b.bits(1<<52-1)), b.bits(sqrtHalf)), -1)
}

func (b block) log(x value, rare string) value {
	k, f := b.reduceLog(x, rare)
	s := b.div(f, b.plus(f, 2))
	z := b.mul(s, s)
	p := b.polynomial(coefficients("log"), b.powers(z, 3))
	halfSquare := b.mul(b.times(f, 0.5), f)
	small := b.mulAdd(s, b.mulAdd(p, z, halfSquare), b.times(k, named("ln2Lo")))
	return b.add(b.times(k, named("ln2Hi")), b.sub(f, b.sub(halfSquare, small)))
}

func (b block) tanh(x value) value {
	a := b.abs(x)
	e := b.plus(b.expSum(b.add(a, a), nil), 1)
	far := b.sub(b.number(1), b.div(b.number(2), e))
	z := b.mul(a, a)
	near := b.mulAdd(b.polynomial(coefficients("tanh"), b.powers(z, 4)), b.mul(z, a), a)
	return b.flip(b.choose(b.less(a, b.number(5.0/8)), near, far), x)
}
