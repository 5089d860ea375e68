package main

import (
	"fmt"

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
		return
	}
	scatterAdd(2)
	scatterAdd(4)
}

// gather2 overlaps its two loads by one element, so as not to read past the last.
func gather2(s isa) {
	o, n := declare(s, "gather2", "dx", "")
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

// scatterAdd spreads a register of x over stride registers, and adds each under
// a mask, which leaves the elements in between alone.
func scatterAdd(stride int) {
	o, n := declare(avx512, fmt.Sprint("scatterAdd", stride), "dx", "")
	d, spread := o.arrays['d'], o.fresh(stride)
	for j, r := range spread {
		var order []uint64
		for lane := range 8 {
			order = append(order, uint64((8*j+lane)/stride))
		}
		VMOVUPD(words(order...), r)
	}
	pattern, mask := GP32(), K()
	MOVL(U32(0xff/(1<<stride-1)), pattern)
	KMOVB(pattern, mask)
	o.each(n, func(b block) {
		x := o.get('x')
		for j := range spread {
			target := block{isa: avx512, width: 8, count: 1, skip: 8 * j, mask: mask}
			target.store(d, b.add(target.load(d), b.apply(VPERMPD, spread[j:j+1], x)))
		}
		ADDQ(U32(64*stride), d)
	})
	finish()
}
