package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (c *x86) newVector() vector { return vector(c.number(pick(ZMM, YMM)())) }

// whole returns a vector register at its full width, or a mask register.
func (c *x86) whole(x vector) reg.Register { return c.registers[x-1] }

// at returns a vector register at the width of a shape.
func (c *x86) at(s shape, x vector) reg.Register {
	r := c.whole(x).(reg.VecVirtual)
	switch s.width {
	case 8:
		return r.AsZ()
	case 4:
		return r.AsY()
	}
	return r.AsX()
}

func (c *x86) clear(out vector) { VXORPD(c.whole(out), c.whole(out), c.whole(out)) }

func (c *x86) spread(from Mem) vector {
	out := c.newVector()
	VBROADCASTSD(from, c.whole(out))
	return out
}

func (c *x86) broadcast(from address) vector  { return c.spread(c.memory(from)) }
func (c *x86) constant(bits uint64) vector    { return c.spread(c.words(bits)) }
func (c *x86) scalarParam(name string) vector { return c.spread(slot(Param(name))) }
func (c *x86) returnScalar(k int, x vector)   { VMOVSD(c.at(shape{width: 1}, x), slot(ReturnIndex(k))) }
func (c *x86) prefetch(at address)            { PREFETCHT0(c.memory(at)) }

func (c *x86) load(s shape, out vector, from address) {
	if s.mask != 0 && target == avx512 {
		VMOVUPD_Z(c.memory(from), c.whole(s.mask), c.at(s, out))
		return
	}
	c.transfer(s, c.memory(from), c.at(s, out))
}

func (c *x86) store(s shape, to address, x vector) { c.transfer(s, c.at(s, x), c.memory(to)) }

func (c *x86) transfer(s shape, from, to Op) {
	switch {
	case s.mask != 0 && target == avx512:
		VMOVUPD(from, c.whole(s.mask), to)
	case s.mask != 0:
		VMASKMOVPD(from, c.whole(s.mask), to)
	case s.width == 1:
		VMOVSD(from, to)
	default:
		VMOVUPD(from, to)
	}
}

func (c *x86) loadSingles(s shape, from address) vector {
	out := c.newVector()
	VCVTPS2PD(c.memory(from), c.at(s, out))
	return out
}

func (c *x86) storeSingles(s shape, to address, x vector) vector {
	out := c.newVector()
	half := c.at(shape{width: s.width / 2}, out)
	pick(VCVTPD2PS, VCVTPD2PSY)(c.at(s, x), half)
	VMOVUPS(half, c.memory(to))
	VCVTPS2PD(half, c.at(s, out))
	return out
}

// everyOther overlaps its two loads by one element.
func (c *x86) everyOther() func(from integer) vector {
	order := ZMM()
	if target == avx512 {
		VMOVUPD(c.words(0, 2, 4, 6, 9, 11, 13, 15), order)
	}
	return func(from integer) vector {
		out := c.newVector()
		r, upper := c.whole(out), c.memory(element(from, 0, fullWidth()-1))
		VMOVUPD(Mem{Base: c.gp(from)}, r)
		if target == avx512 {
			VPERMT2PD(upper, order, r)
		} else {
			VSHUFPD(U8(0b1010), upper, r, r)
			VPERMPD(U8(0b11_01_10_00), r, r)
		}
		return out
	}
}

// gather uses plain loads, which beat VGATHERQPD on most processors.
func (c *x86) gather(from, stride integer) vector {
	out, upper, lower := c.newVector(), XMM(), YMM()
	first := Mem{Base: c.gp(from)}
	for _, pair := range []reg.Register{lower.AsX(), upper} {
		VMOVSD(first, pair)
		VMOVHPD(first.Idx(c.gp(stride), 1), pair, pair)
		LEAQ(first.Idx(c.gp(stride), 2), c.gp(from))
	}
	VINSERTF128(U8(1), upper, lower, c.whole(out))
	return out
}

var x86Operations = map[operation]func(...Op){
	opAdd: VADDPD, opSub: VSUBPD, opMul: VMULPD, opDiv: VDIVPD, opAnd: VANDPD, opOr: VORPD, opXor: VXORPD,
	opAddInt: VPADDQ, opSubInt: VPSUBQ, opLesser: VMINPD, opGreater: VMAXPD, opScale: VSCALEFPD, opSqrt: VSQRTPD,
	opMagnitude: VPMAXSQ, // as integers, magnitudes keep their order and NaN is the largest
}

func (c *x86) has(op operation) bool {
	return x86Operations[op] != nil && (op != opScale || target == avx512)
}

func (c *x86) apply(s shape, op operation, out, x, y vector) {
	switch {
	case y == 0:
		x86Operations[op](c.at(s, x), c.at(s, out))
	case op == opMagnitude && target == avx2:
		larger := c.at(s, c.newVector())
		VPCMPGTQ(c.at(s, y), c.at(s, x), larger)
		VBLENDVPD(larger, c.at(s, x), c.at(s, y), c.at(s, out))
	default:
		x86Operations[op](c.at(s, y), c.at(s, x), c.at(s, out))
	}
}

func (c *x86) applyTo(s shape, op operation, out, x vector, y address) {
	instruction := x86Operations[op]
	if s.width == 1 { // a packed instruction would read two elements
		instruction = map[operation]func(...Op){opAdd: VADDSD, opSub: VSUBSD, opMul: VMULSD, opDiv: VDIVSD}[op]
	}
	instruction(c.memory(y), c.at(s, x), c.at(s, out))
}

func (c *x86) shift(s shape, out, x vector, count int) {
	if count < 0 {
		VPSRLQ(U8(-count), c.at(s, x), c.at(s, out))
	} else {
		VPSLLQ(U8(count), c.at(s, x), c.at(s, out))
	}
}

func (c *x86) upperHalf(s shape, x vector) vector {
	out := c.newVector()
	switch from, to := c.at(s, x), c.at(shape{width: s.width / 2}, out); {
	case s.width == 8:
		VEXTRACTF64X4(U8(1), from, to)
	case s.width == 4 && target == avx512:
		VEXTRACTF64X2(U8(1), from, to)
	case s.width == 4:
		VEXTRACTF128(U8(1), from, to)
	default:
		VUNPCKHPD(from, from, to)
	}
	return out
}
