package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A block is a run of consecutive elements that fills one or more registers.
// Its methods emit one instruction per register, which unrolls a loop and
// interleaves the independent chains.
type block struct {
	isa   isa
	width int          // elements per register: 8, 4, 2 or 1
	count int          // registers
	index reg.Register // the elements start at index + skip
	skip  int
	mask  reg.Register // if not nil, the lanes of the one register that exist
}

// A value has a register for each of the block's, or one that they all share.
type value []reg.VecVirtual

func (b block) size() int { return b.width * b.count }

func (b block) fresh(count int) value {
	v := make(value, count)
	for j := range v {
		v[j] = pick(b.isa, ZMM, YMM)()
	}
	return v
}

// at returns v's j-th register, at the block's width.
func (b block) at(v value, j int) reg.Register {
	r := v[j%len(v)]
	switch b.width {
	case 8:
		return r.AsZ()
	case 4:
		return r.AsY()
	}
	return r.AsX()
}

func (b block) address(base reg.Register, j int) Mem {
	m := Mem{Base: base, Disp: 8 * (b.skip + j*b.width)}
	if b.index != nil {
		m.Index, m.Scale = b.index, 8
	}
	return m
}

// load reads the block's elements of an array. Missing lanes are zero.
func (b block) load(base reg.Register) value {
	v := b.fresh(b.count)
	for j := range v {
		switch from, to := b.address(base, j), b.at(v, j); {
		case b.mask != nil && b.isa == avx512:
			VMOVUPD_Z(from, b.mask, to)
		case b.mask != nil:
			VMASKMOVPD(from, b.mask, to)
		case b.width == 1:
			VMOVSD(from, to)
		default:
			VMOVUPD(from, to)
		}
	}
	return v
}

func (b block) store(base reg.Register, v value) {
	for j := range b.count {
		switch from, to := b.at(v, j), b.address(base, j); {
		case b.mask != nil && b.isa == avx512:
			VMOVUPD(from, b.mask, to)
		case b.mask != nil:
			VMASKMOVPD(from, b.mask, to)
		case b.width == 1:
			VMOVSD(from, to)
		default:
			VMOVUPD(from, to)
		}
	}
}

// clip zeroes the missing lanes of v.
func (b block) clip(v value) value {
	if b.mask == nil {
		return v
	}
	out := b.fresh(1)
	if b.isa == avx512 {
		VMOVAPD_Z(b.at(v, 0), b.mask, b.at(out, 0))
	} else {
		VANDPD(b.at(v, 0), b.mask, b.at(out, 0))
	}
	return out
}

func (b block) broadcast(from Mem) value {
	v := b.fresh(1)
	VBROADCASTSD(from, v[0])
	return v
}

func (b block) bits(w uint64) value    { return b.broadcast(words(w)) }
func (b block) number(x float64) value { return b.bits(math.Float64bits(x)) }

func (b block) scalarParam(name string) value {
	p, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return b.broadcast(p.Addr)
}

func (b block) zeros(count int) value {
	v := b.fresh(count)
	for _, r := range v {
		VXORPD(r, r, r)
	}
	return v
}

// firstLanes returns a maker of masks: mask(skip) has the lanes of the register
// at offset skip that are among the first n ≤ 32 elements.
func firstLanes(s isa, n reg.Register) (mask func(skip int) reg.Register) {
	if s == avx512 {
		set := GP64()
		MOVQ(I32(-1), set)
		BZHIQ(n, set, set)
		return func(skip int) reg.Register {
			shifted, k := set, K()
			if skip > 0 {
				shifted = GP64()
				RORXQ(U8(skip), set, shifted)
			}
			KMOVB(shifted.As32(), k)
			return k
		}
	}
	window, back := GP64(), GP64()
	LEAQ(maskWindow(), window)
	MOVQ(n, back)
	SHLQ(U8(3), back)
	SUBQ(back, window)
	return func(skip int) reg.Register {
		y := YMM()
		VMOVUPD(Mem{Base: window, Disp: 8 * skip}, y)
		return y
	}
}
