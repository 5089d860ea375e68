package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const signBit = 1 << 63

type instruction = func(...Op)

// apply returns x op y.
func (b block) apply(op instruction, x, y value) value {
	out := b.fresh(max(len(x), len(y)))
	for j := range out {
		op(b.at(y, j), b.at(x, j), b.at(out, j))
	}
	return out
}

// applyTo returns x op the block's elements of an array, which the instruction loads itself where it can.
func (b block) applyTo(op instruction, x value, base reg.Register) value {
	if b.mask != nil || b.width == 1 {
		return b.apply(op, x, b.load(base))
	}
	out := b.fresh(b.count)
	for j := range out {
		op(b.address(base, j), b.at(x, j), b.at(out, j))
	}
	return out
}

// update sets x = x op y, for values that live across loop iterations.
func (b block) update(op instruction, x, y value) {
	for j := range x {
		op(b.at(y, j), b.at(x, j), b.at(x, j))
	}
}

func (b block) shift(op instruction, x value, by uint8) value {
	out := b.fresh(len(x))
	for j := range out {
		op(U8(by), b.at(x, j), b.at(out, j))
	}
	return out
}

func (b block) sqrt(x value) value {
	out := b.fresh(len(x))
	for j := range out {
		VSQRTPD(b.at(x, j), b.at(out, j))
	}
	return out
}

func (b block) add(x, y value) value       { return b.apply(VADDPD, x, y) }
func (b block) sub(x, y value) value       { return b.apply(VSUBPD, x, y) }
func (b block) mul(x, y value) value       { return b.apply(VMULPD, x, y) }
func (b block) div(x, y value) value       { return b.apply(VDIVPD, x, y) }
func (b block) and(x, y value) value       { return b.apply(VANDPD, x, y) }
func (b block) or(x, y value) value        { return b.apply(VORPD, x, y) }
func (b block) xor(x, y value) value       { return b.apply(VXORPD, x, y) }
func (b block) addInt(x, y value) value    { return b.apply(VPADDQ, x, y) }
func (b block) subInt(x, y value) value    { return b.apply(VPSUBQ, x, y) }
func (b block) mulAdd(x, y, z value) value { return b.add(b.mul(x, y), z) }
func (b block) abs(x value) value          { return b.and(x, b.bits(signBit-1)) }
func (b block) neg(x value) value          { return b.xor(x, b.bits(signBit)) }

func (b block) plus(x value, c float64) value  { return b.add(x, b.number(c)) }
func (b block) times(x value, c float64) value { return b.mul(x, b.number(c)) }

// flip negates x where the top bit of sign is set.
func (b block) flip(x, sign value) value { return b.xor(x, b.and(sign, b.bits(signBit))) }

// min is Go's min. VMINPD returns its second operand for a NaN or a pair of
// zeros; merging both orders lets NaN and -0 win.
func (b block) min(x, y value) value { return b.or(b.apply(VMINPD, x, y), b.apply(VMINPD, y, x)) }

// A condition holds a truth per lane: in mask registers for AVX-512, and in the
// sign bits of vector registers for AVX2.
type condition []reg.Register

func (b block) equal(x, y value) condition { return b.compare(0x00, x, y) }
func (b block) less(x, y value) condition  { return b.compare(0x11, x, y) }

func (b block) compare(predicate uint8, x, y value) condition {
	c := make(condition, max(len(x), len(y)))
	for j := range c {
		c[j] = pick[reg.Register](b.isa, K(), YMM())
		VCMPPD(U8(predicate), b.at(y, j), b.at(x, j), c[j])
	}
	return c
}

func (b block) negative(x value) condition {
	c := make(condition, len(x))
	for j := range c {
		c[j] = b.at(x, j)
		if b.isa == avx512 {
			c[j] = K()
			VPMOVQ2M(b.at(x, j), c[j])
		}
	}
	return c
}

func (b block) choose(c condition, yes, no value) value {
	out := b.fresh(len(c))
	for j := range out {
		if b.isa == avx512 {
			// Not VBLENDMPD: avo takes its destination for an input, live from the start.
			VMOVAPD(b.at(no, j), b.at(out, j))
			VMOVAPD(b.at(yes, j), c[j], b.at(out, j))
		} else {
			VBLENDVPD(c[j], b.at(yes, j), b.at(no, j), b.at(out, j))
		}
	}
	return out
}

// jumpIfAny jumps if c holds in any lane that exists.
func (b block) jumpIfAny(c condition, label string) {
	for _, r := range c {
		exists := r
		if b.mask != nil {
			exists = b.mask
		}
		pick(b.isa, KTESTB, VTESTPD)(r, exists)
		JNE(LabelRef(label))
	}
}

// fold combines the lanes of v, upper half with lower half, down to one.
func (b block) fold(op instruction, v value) reg.Register {
	b.width = int(b.isa)
	for len(v) > 1 {
		v = b.apply(op, v[:len(v)/2], v[len(v)/2:])
	}
	for b.width > 1 {
		upper := b.fresh(1)
		switch b.width {
		case 8:
			VEXTRACTF64X4(U8(1), v[0].AsZ(), upper[0].AsY())
		case 4:
			pick(b.isa, VEXTRACTF64X2, func(ops ...Op) { VEXTRACTF128(ops[0], ops[1], ops[2]) })(U8(1), v[0].AsY(), upper[0].AsX())
		case 2:
			VUNPCKHPD(v[0].AsX(), v[0].AsX(), upper[0].AsX())
		}
		b.width /= 2
		v = b.apply(op, v, upper)
	}
	return v[0].AsX()
}
