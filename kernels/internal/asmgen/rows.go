package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const sliceHeader = 24 // bytes

// dots2 emits two kernels for the products of k rows with u and v. dots2 stores
// the finished sums. dots2Part adds the elements from..n to lanes that are kept
// in memory, a row's 32 for u and then its 32 for v.
func dots2(s isa) {
	function(s, "dots2", "(outU, outV *float64, rows *[]float64, k int, u, v *float64, n int)")
	out := []reg.Register{param("outU"), param("outV")}
	parked := GP64()
	if s == avx2 {
		LEAQ(AllocLocal(2*lanes*8), parked)
	}
	eachRowGroup(s, func(p rowPass) {
		XORQ(p.index, p.index)
		sums := make([]value, 2*len(p.rows))
		for i := range sums {
			sums[i] = p.zeros(p.count)
		}
		p.accumulate(sums)
		for i, sum := range sums {
			if !p.last() {
				p.slot(i).store(parked, sum)
				continue
			}
			if p.skip > 0 { // the first step of the fold
				lower := p.slot(i)
				lower.skip -= p.skip
				sum = p.add(lower.load(parked), sum)
			}
			VMOVSD(p.fold(VADDPD, sum), Mem{Base: out[i%2]})
			ADDQ(U8(8), out[i%2])
		}
	})

	function(s, "dots2Part", "(sums *float64, rows *[]float64, k int, u, v *float64, from, n int)")
	kept := param("sums")
	eachRowGroup(s, func(p rowPass) {
		Load(Param("from"), p.index)
		sums := make([]value, 2*len(p.rows))
		for i := range sums {
			sums[i] = p.slot(i).load(kept)
		}
		p.accumulate(sums)
		for i, sum := range sums {
			p.slot(i).store(kept, sum)
		}
		if p.last() {
			ADDQ(U32(8*lanes*len(sums)), kept)
		}
	})
}

// A rowPass covers the block's lanes of the products of a few rows with u and v.
type rowPass struct {
	block
	rows    []reg.Register
	u, v, n reg.Register
}

// eachRowGroup emits the loop over the rows. With AVX-512, three rows share each
// load of u and v, and their lanes fill 24 registers. AVX2 has room for half the
// lanes of one row, and makes two passes.
func eachRowGroup(s isa, body func(rowPass)) {
	rows, k := param("rows"), param("k")
	p := rowPass{block: start(s).withCount(4), u: param("u"), v: param("v"), n: param("n")}
	for _, group := range pick(s, []int{3, 1}, []int{1}) {
		loop, done := newLabel("rows"), newLabel("done")
		Label(loop)
		CMPQ(k, U8(group))
		JLT(LabelRef(done))
		p.rows = make([]reg.Register, group)
		for r := range p.rows {
			p.rows[r] = GP64()
			MOVQ(Mem{Base: rows, Disp: r * sliceHeader}, p.rows[r])
		}
		for p.skip = 0; p.skip < lanes; p.skip += p.size() {
			body(p)
		}
		ADDQ(U8(group*sliceHeader), rows)
		SUBQ(U8(group), k)
		JMP(LabelRef(loop))
		Label(done)
	}
	finish()
}

func (p rowPass) last() bool { return p.skip+p.size() == lanes }

// slot is the place of the pass's lanes in the i-th of several sets of lanes.
func (p rowPass) slot(i int) block {
	p.index, p.skip = nil, p.skip+i*lanes
	return p.block
}

func (p rowPass) accumulate(sums []value) {
	p.eachLane(p.n, func(b block, j int) {
		u, v := b.load(p.u), b.load(p.v)
		for r, base := range p.rows {
			row := b.load(base)
			b.update(VADDPD, sums[2*r][j:j+1], b.mul(row, u))
			b.update(VADDPD, sums[2*r+1][j:j+1], b.mul(row, v))
		}
	})
}

// combine emits the linear combination of k ≥ 1 rows. A block of the result
// stays in registers while every row is added to it.
func combine(s isa) {
	function(s, "combine", "(dst, coeffs *float64, rows *[]float64, k, n int)")
	dst, coeffs, rows, k, n := param("dst"), param("coeffs"), param("rows"), param("k"), param("n")
	step := func(b block) {
		header, r := GP64(), GP64()
		addTerm := func(add func(j int, term value)) {
			base := GP64()
			MOVQ(Mem{Base: header}, base)
			LEAQ(b.address(base, 0), base)
			c := b.broadcast(Mem{Base: coeffs, Index: r, Scale: 8})
			for j := range b.count {
				one := b.withCount(1)
				one.index, one.skip = nil, j*b.width
				add(j, b.mul(c, one.load(base)))
			}
		}
		MOVQ(rows, header)
		XORQ(r, r)
		var sum value
		addTerm(func(_ int, term value) { sum = append(sum, term...) })

		loop, test := newLabel("row"), newLabel("test")
		JMP(LabelRef(test))
		Label(loop)
		ADDQ(U8(sliceHeader), header)
		addTerm(func(j int, term value) { b.update(VADDPD, sum[j:j+1], term) })
		Label(test)
		INCQ(r)
		CMPQ(r, k)
		JLT(LabelRef(loop))
		b.store(dst, sum)
	}
	b := start(s)
	for _, count := range []int{8, 4, 2, 1} {
		b.withCount(count).each(n, step)
	}
	b.maskedTail(n, func(b block, _ int) { step(b) })
	finish()
}
