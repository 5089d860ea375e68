package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// newMask returns a register for a mask or a condition: a mask register with AVX-512, and with AVX2 a vector register,
// whose sign bits count.
func (c *x86) newMask() vector {
	if target == avx512 {
		return vector(c.number(K()))
	}
	return c.newVector()
}

func (c *x86) compare(s shape, x vector, r relation, y vector) vector {
	out, predicate := c.newMask(), map[relation]U8{equal: 0x00, less: 0x11}[r]
	VCMPPD(predicate, c.at(s, y), c.at(s, x), c.whole(out))
	return out
}

func (c *x86) negative(s shape, x vector) vector {
	if target == avx2 {
		return x
	}
	out := c.newMask()
	VPMOVQ2M(c.at(s, x), c.whole(out))
	return out
}

func (c *x86) choose(s shape, out, condition, yes, no vector) {
	if target == avx2 {
		VBLENDVPD(c.whole(condition), c.at(s, yes), c.at(s, no), c.at(s, out))
		return
	}
	// Not VBLENDMPD: avo takes its destination for an input, live from the start.
	VMOVAPD(c.at(s, no), c.at(s, out))
	VMOVAPD(c.at(s, yes), c.whole(condition), c.at(s, out))
}

func (c *x86) jumpIfAny(s shape, condition vector, label string) {
	exists := condition
	if s.mask != 0 {
		exists = s.mask
	}
	pick(KTESTB, VTESTPD)(c.whole(condition), c.whole(exists))
	JNE(LabelRef(label))
}

func (c *x86) jumpIfEmpty(mask vector, label string) {
	pick(KTESTB, VTESTPD)(c.whole(mask), c.whole(mask))
	JEQ(LabelRef(label))
}

func (c *x86) clip(s shape, x vector) vector {
	out := c.newVector()
	if target == avx512 {
		VMOVAPD_Z(c.at(s, x), c.whole(s.mask), c.at(s, out))
	} else {
		VANDPD(c.at(s, x), c.whole(s.mask), c.at(s, out))
	}
	return out
}

func (c *x86) firstLanes(n integer) func(skip int) vector {
	if target == avx2 {
		window := maskWindow(n)
		return func(skip int) vector { return span(fullWidth()).past(skip).load(window)[0] }
	}
	set := GP64()
	MOVQ(I32(-1), set)
	BZHIQ(c.gp(n), set, set)
	return func(skip int) vector {
		shifted, mask := set, c.newMask()
		if skip > 0 {
			shifted = GP64()
			RORXQ(U8(skip), set, shifted)
		}
		KMOVB(shifted.As32(), c.whole(mask))
		return mask
	}
}
