package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// strides emits kernels that handle whole registers only; Go does the rest. None
// touches memory outside the span of the strided elements.
func strides(s isa) {
	gather2(s)
	if s == avx2 {
		gatherAny()
		scatterAdd()
	}
}

// gather2 overlaps its two loads by one element, so as not to read past the last.
func gather2(s isa) {
	o, n := declare(s, "gather2", "dx", "int")
	x, order := o.arrays['x'], ZMM()
	if s == avx512 {
		VMOVUPD(words(0, 2, 4, 6, 9, 11, 13, 15), order)
	}
	o.each(n, func(b block) {
		v, upper := b.fresh(1), Mem{Base: x, Disp: 8 * (b.width - 1)}
		VMOVUPD(Mem{Base: x}, v[0])
		if s == avx512 {
			VPERMT2PD(upper, order, v[0])
		} else {
			VSHUFPD(U8(0b1010), upper, v[0], v[0])
			VPERMPD(U8(0b11_01_10_00), v[0], v[0])
		}
		o.set('d', v)
		ADDQ(U32(16*b.width), x)
	})
	Store(o.index, ReturnIndex(0))
	finish()
}

// gatherAny uses plain loads, which beat VGATHERQPD on most processors.
func gatherAny() {
	function(avx2, "gather", "(d, x *float64, stride, n int)")
	d, x, stride, n := param("d"), param("x"), param("stride"), param("n")
	SHLQ(U8(3), stride)
	pair := func(to reg.Register) {
		VMOVSD(Mem{Base: x}, to)
		VMOVHPD(Mem{Base: x, Index: stride, Scale: 1}, to, to)
		LEAQ(Mem{Base: x, Index: stride, Scale: 2}, x)
	}
	start(avx2).each(n, func(b block) {
		v, upper := b.fresh(1), XMM()
		lower := YMM()
		pair(lower.AsX())
		pair(upper)
		VINSERTF128(U8(1), upper, lower, v[0])
		b.store(d, v)
	})
	finish()
}

// scatterAdd goes one element at a time. Masked loads and stores of whole
// registers stall on each other.
func scatterAdd() {
	function(avx2, "scatterAdd", "(d, x *float64, stride, n int)")
	d, x, stride, n := param("d"), param("x"), param("stride"), param("n")
	SHLQ(U8(3), stride)
	b := start(avx2)
	b.width, b.count = 1, 4
	b.each(n, func(b block) {
		for j, v := range b.load(x) {
			target := Mem{Base: d}
			if j%2 == 1 {
				target = target.Idx(stride, 1)
			}
			VADDSD(target, v.AsX(), v.AsX())
			VMOVSD(v.AsX(), target)
			if j%2 == 1 {
				LEAQ(target.Idx(stride, 2), d)
			}
		}
	})
	finish()
}
