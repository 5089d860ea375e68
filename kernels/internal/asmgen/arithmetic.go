package main

const signBit = 1 << 63

// apply returns x op y.
func (b block) apply(op operation, x, y value) value {
	out := fresh(max(len(x), len(y)))
	for j := range out {
		m.apply(b.shape, op, out[j], x.at(j), y.at(j))
	}
	return out
}

func (b block) unary(op operation, x value) value { return b.apply(op, x, value{0}) }

// applyTo returns x op the block's elements of an array, which the instruction loads itself where it can.
func (b block) applyTo(op operation, x value, base integer) value {
	if b.mask != 0 || b.width == 1 {
		return b.apply(op, x, b.load(base))
	}
	out := fresh(b.count)
	for j := range out {
		m.applyTo(b.shape, op, out[j], x.at(j), b.address(base, j))
	}
	return out
}

// update sets x = x op y, for values that live across loop iterations.
func (b block) update(op operation, x, y value) {
	for j := range x {
		m.apply(b.shape, op, x[j], x[j], y.at(j))
	}
}

func (b block) shiftLeft(x value, by int) value {
	out := fresh(len(x))
	for j := range out {
		m.shift(b.shape, out[j], x[j], by)
	}
	return out
}

func (b block) shiftRight(x value, by int) value { return b.shiftLeft(x, -by) }

func (b block) add(x, y value) value       { return b.apply(opAdd, x, y) }
func (b block) sub(x, y value) value       { return b.apply(opSub, x, y) }
func (b block) mul(x, y value) value       { return b.apply(opMul, x, y) }
func (b block) div(x, y value) value       { return b.apply(opDiv, x, y) }
func (b block) and(x, y value) value       { return b.apply(opAnd, x, y) }
func (b block) or(x, y value) value        { return b.apply(opOr, x, y) }
func (b block) xor(x, y value) value       { return b.apply(opXor, x, y) }
func (b block) addInt(x, y value) value    { return b.apply(opAddInt, x, y) }
func (b block) subInt(x, y value) value    { return b.apply(opSubInt, x, y) }
func (b block) mulAdd(x, y, z value) value { return b.add(b.mul(x, y), z) }
func (b block) sqrt(x value) value         { return b.unary(opSqrt, x) }

func (b block) plus(x value, c float64) value  { return b.add(x, b.number(c)) }
func (b block) times(x value, c float64) value { return b.mul(x, b.number(c)) }

func (b block) abs(x value) value {
	if m.has(opAbs) {
		return b.unary(opAbs, x)
	}
	return b.and(x, b.bits(signBit-1))
}

func (b block) neg(x value) value {
	if m.has(opNeg) {
		return b.unary(opNeg, x)
	}
	return b.xor(x, b.bits(signBit))
}

// flip negates x where the top bit of sign is set.
func (b block) flip(x, sign value) value { return b.xor(x, b.and(sign, b.bits(signBit))) }

// min is Go's min. opLesser returns its second operand for a NaN or a pair of
// zeros; merging both orders lets NaN and -0 win.
func (b block) min(x, y value) value {
	if m.has(opMin) {
		return b.apply(opMin, x, y)
	}
	return b.or(b.apply(opLesser, x, y), b.apply(opLesser, y, x))
}

func (b block) max(x, y value) value {
	if m.has(opMax) {
		return b.apply(opMax, x, y)
	}
	return b.neg(b.min(b.neg(x), b.neg(y)))
}

// clamp brings x between two bounds other than zero. NaN passes through.
func (b block) clamp(x value, low, high float64) value {
	lesser, greater := opLesser, opGreater
	if m.has(opMin) {
		lesser, greater = opMin, opMax
	}
	return b.apply(lesser, b.number(high), b.apply(greater, b.number(low), x))
}

// A condition holds a truth for each lane.
type condition []vector

func (b block) equal(x, y value) condition { return b.compare(x, equal, y) }
func (b block) less(x, y value) condition  { return b.compare(x, less, y) }

func (b block) compare(x value, r relation, y value) condition {
	c := make(condition, max(len(x), len(y)))
	for j := range c {
		c[j] = m.compare(b.shape, x.at(j), r, y.at(j))
	}
	return c
}

// negative holds where the top bit of x is set.
func (b block) negative(x value) condition {
	c := make(condition, len(x))
	for j := range c {
		c[j] = m.negative(b.shape, x[j])
	}
	return c
}

func (b block) choose(c condition, yes, no value) value {
	out := fresh(len(c))
	for j := range out {
		m.choose(b.shape, out[j], c[j], yes.at(j), no.at(j))
	}
	return out
}

// jumpIfAny jumps if c holds in any lane that exists.
func (b block) jumpIfAny(c condition, label string) {
	for _, r := range c {
		m.jumpIfAny(b.shape, r, label)
	}
}
