package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func reductions(s isa) {
	// A term must be zero in the lanes that do not exist.
	emit := func(name, letters string, op instruction, term func(o operands) value) {
		o, n := declare(s, name, letters, "float64")
		sums := o.zeros(lanes / o.width)
		o.withCount(len(sums)).eachLane(n, func(b block, j int) { b.update(op, sums[j:j+1], term(o.on(b))) })
		VMOVSD(o.fold(op, sums), result(0))
		finish()
	}
	emit("dot", "xy", VADDPD, func(o operands) value { return o.applyTo(VMULPD, o.get('x'), o.arrays['y']) })
	emit("sum", "x", VADDPD, func(o operands) value { return o.get('x') })
	emit("norm1", "x", VADDPD, func(o operands) value { return o.abs(o.get('x')) })
	emit("normInf", "x", pick(s, VPMAXSQ, maxInt), func(o operands) value { return o.abs(o.get('x')) })
	emit("squaredDistance", "xy", VADDPD, func(o operands) value {
		d := o.sub(o.get('x'), o.get('y'))
		return o.mul(d, d)
	})
	emit("axpyDot", "yaxz", VADDPD, func(o operands) value {
		y := o.mulAdd(o.get('a'), o.get('x'), o.get('y'))
		o.set('y', y)
		return o.mul(o.clip(y), o.get('z')) // a·0 is NaN for an infinite a
	})
}

// maxInt is VPMAXSQ for AVX2. As integers, magnitudes keep their order and NaN
// is the largest.
func maxInt(ops ...Op) {
	greater := YMM().AsY()
	if IsXMM(ops[0]) {
		greater = XMM()
	}
	VPCMPGTQ(ops[0], ops[1], greater)
	VBLENDVPD(greater, ops[1], ops[0], ops[2])
}
