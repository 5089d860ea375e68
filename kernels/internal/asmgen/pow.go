package main

// pow handles positive, normal x and moderate y. Package scalar gives y = 1 and
// y = 2 their correctly rounded results, so this does too.
func (o operands) pow(rare string) value {
	o.jumpIfAny(o.negative(o.subInt(o.number(0x1p64), o.abs(o.get('y')))), rare) // NaN too
	hi, lo := o.logExtended(o.reduceLog(o.get('x'), rare))
	y := o.get('y')
	product, err := o.twoProduct(y, hi)
	// Where exp clamps its argument, the tail may be huge as well.
	tail := o.choose(o.less(o.abs(product), o.number(-named("expMin"))), o.mulAdd(y, lo, err), o.number(0))
	result := o.expSum(product, tail)
	x, y := o.get('x'), o.get('y')
	result = o.choose(o.equal(y, o.number(1)), x, result)
	return o.choose(o.equal(y, o.number(2)), o.mul(x, x), result)
}

func (b block) split(x value) (hi, lo value) {
	hi = b.and(b.addInt(x, b.bits(1<<26)), b.bits(^uint64(1<<27-1)))
	return hi, b.sub(x, hi)
}

func (b block) twoProduct(x, y value) (product, err value) {
	xHi, xLo := b.split(x)
	yHi, yLo := b.split(y)
	product = b.mul(x, y)
	return product, b.mulAdd(xLo, yLo, b.mulAdd(xLo, yHi, b.mulAdd(xHi, yLo, b.sub(b.mul(xHi, yHi), product))))
}

func (b block) logExtended(k, f value) (hi, lo value) {
	d, dLo := b.fastTwoSum(b.number(2), f)
	inverse := b.div(b.number(1), d)
	s := b.mul(f, inverse)
	sd, sdErr := b.twoProduct(s, d)
	sLo := b.mul(b.sub(b.sub(b.sub(f, sd), sdErr), b.mul(s, dLo)), inverse)

	z, zErr := b.twoProduct(s, s)
	powers := b.powers(z, 3)
	correction := b.mul(sLo, b.times(b.add(b.plus(z, 1), powers[1]), 2))
	factor, factorLo := b.fastTwoSum(b.number(named("twoThirdsHi")), b.mul(b.polynomial(coefficients("pow"), powers), z))
	cube, cubeErr := b.twoProduct(z, s)
	cross := b.mulAdd(cube, b.plus(factorLo, named("twoThirdsLo")), b.mul(b.mulAdd(zErr, s, cubeErr), factor))
	rest, restErr := b.twoProduct(cube, factor)
	correction = b.add(correction, b.add(restErr, cross))

	series, seriesErr := b.fastTwoSum(b.add(s, s), rest)
	hi, err := b.fastTwoSum(b.times(k, named("ln2Hi")), series)
	return b.fastTwoSum(hi, b.add(b.times(k, named("ln2Lo")), b.add(err, b.add(seriesErr, correction))))
}
