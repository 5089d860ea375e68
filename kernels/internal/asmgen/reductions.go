package main

// lanes is the number of partial sums in package vec, on every path.
const lanes = 32

func reductions() {
	// A term must be zero in the lanes that do not exist.
	emit := func(name, letters string, op operation, term func(o operands) value) {
		o, n := declare(name, letters, "float64")
		s, round := newSum(op, lanes), o.withCount(lanes/o.width)
		step := func(b block) { s.addValue(b, term(o.on(b))) }
		round.each(n, byRegister(step))
		round.tail(n, []*sum{s}, step)
		m.returnScalar(0, s.total())
		finish()
	}
	emit("dot", "xy", opAdd, func(o operands) value { return o.applyTo(opMul, o.get('x'), o.arrays['y']) })
	emit("sum", "x", opAdd, func(o operands) value { return o.get('x') })
	emit("norm1", "x", opAdd, func(o operands) value { return o.abs(o.get('x')) })
	emit("normInf", "x", opMagnitude, func(o operands) value { return o.abs(o.get('x')) })
	emit("squaredDistance", "xy", opAdd, func(o operands) value {
		d := o.sub(o.get('x'), o.get('y'))
		return o.mul(d, d)
	})
	emit("axpyDot", "yaxz", opAdd, func(o operands) value {
		y := o.mulAdd(o.get('a'), o.get('x'), o.get('y'))
		o.set('y', y)
		return o.mul(o.clip(y), o.get('z')) // a·0 is NaN for an infinite a
	})
}
