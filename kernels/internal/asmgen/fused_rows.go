package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	sliceHeader = 24 // bytes
	// stripRegisters hold a strip of one vector, while the same strip of every row passes by.
	stripRegisters = 8
)

// A strip is a block whose last register may be masked.
type strip struct {
	block
	lastMask reg.Register
}

func (s strip) part(j int) block {
	b := s.register(j)
	if j == s.count-1 {
		b.mask = s.lastMask
	}
	return b
}

func (s strip) load(base reg.Register) (v value) {
	for j := range s.count {
		v = append(v, s.part(j).load(base)...)
	}
	return v
}

func (s strip) store(base reg.Register, v value) {
	for j := range s.count {
		s.part(j).store(base, v[j:j+1])
	}
}

// times returns x times the j-th register's worth of an array.
func (s strip) times(x value, base reg.Register, j int) value {
	b := s.part(j)
	if b.mask != nil {
		return b.mul(x, b.load(base))
	}
	out := b.fresh(1)
	VMULPD(b.address(base, 0), b.at(x, 0), b.at(out, 0))
	return out
}

// eachStrip covers the elements from the index up to n. What is left after the whole strips takes one more, of as
// many registers as it needs, since every strip costs a loop over the rows.
func (b block) eachStrip(n reg.Register, body func(strip)) {
	done := newLabel("done")
	b.withCount(stripRegisters).each(n, func(b block) { body(strip{block: b}) })
	left := b.left(n)
	JLE(LabelRef(done))
	for count := 1; count <= stripRegisters; count++ {
		longer := newLabel("longer")
		if count < stripRegisters {
			CMPQ(left, U8(count*b.width))
			JGT(LabelRef(longer))
		}
		SUBQ(U8((count-1)*b.width), left)
		body(strip{b.withCount(count), firstLanes(b.isa, left)(0)})
		if count < stripRegisters {
			JMP(LabelRef(done))
			Label(longer)
		}
	}
	Label(done)
}

// rowList is k ≥ 1 slice headers.
type rowList struct{ first, end reg.Register }

func loadRows() rowList {
	l, k := rowList{param("rows"), GP64()}, param("k")
	LEAQ(Mem{Base: k, Index: k, Scale: 2}, l.end)
	LEAQ(Mem{Base: l.first, Index: l.end, Scale: 8}, l.end)
	return l
}

// each runs body on the strip of every row, with that row's own few words of another array.
func (l rowList) each(s strip, beside reg.Register, words int, body func(s strip, row, own reg.Register)) {
	header, own, row, loop := GP64(), GP64(), GP64(), newLabel("row")
	MOVQ(l.first, header)
	MOVQ(beside, own)
	Label(loop)
	MOVQ(Mem{Base: header}, row)
	LEAQ(s.address(row, 0), row)
	s.index = nil
	body(s, row, own)
	ADDQ(U8(8*words), own)
	ADDQ(U8(sliceHeader), header)
	CMPQ(header, l.end)
	JCS(LabelRef(loop))
}

// combine adds the weighted rows to v.
func (l rowList) combine(s strip, v value, weights reg.Register) {
	l.each(s, weights, 1, func(s strip, row, weight reg.Register) {
		w := s.broadcast(Mem{Base: weight})
		for j := range v {
			s.update(VADDPD, v[j:j+1], s.times(w, row, j))
		}
	})
}

// accumulate adds the rows' products with v to their lanes, which are in memory.
func (l rowList) accumulate(s strip, v value, lanes reg.Register) {
	l.each(s, lanes, fusedLanes, func(s strip, row, own reg.Register) {
		round := s.withCount(min(s.count, fusedLanes/s.width))
		sums := round.load(own)
		for j := range v {
			s.update(VADDPD, sums[j%round.count:][:1], s.times(v[j:j+1], row, j))
		}
		round.store(own, sums)
	})
}

// total folds each row's lanes into out, and leaves them zero.
func (l rowList) total(s isa, out, lanes reg.Register) {
	round, loop := block{isa: s, width: int(s), count: fusedLanes / int(s)}, newLabel("total")
	zero := round.zeros(1)
	Label(loop)
	VMOVSD(round.fold(VADDPD, round.load(lanes)), Mem{Base: out})
	round.store(lanes, zero)
	ADDQ(U8(8), out)
	ADDQ(U8(8*fusedLanes), lanes)
	ADDQ(U8(sliceHeader), l.first)
	CMPQ(l.first, l.end)
	JCS(LabelRef(loop))
}

// rowPasses emits the kernels of rows.go in package fused.
func rowPasses(s isa) {
	function(s, "dots", "(out, lanes *float64, rows *[]float64, k int, x *float64, n int)")
	rows, lanes, x := loadRows(), param("lanes"), param("x")
	start(s).eachStrip(param("n"), func(b strip) { rows.accumulate(b, b.load(x), lanes) })
	rows.total(s, param("out"), lanes)
	finish()

	function(s, "combine", "(dst *float64, a float64, x, weights *float64, rows *[]float64, k, from, to int)")
	rows, x = loadRows(), param("x")
	dst, weights, b := param("dst"), param("weights"), start(s)
	a := b.scalarParam("a")
	Load(Param("from"), b.index)
	b.eachStrip(param("to"), func(b strip) {
		v := b.load(x)
		b.update(VMULPD, v, a)
		rows.combine(b, v, weights)
		b.store(dst, v)
	})
	finish()

	function(s, "combineDots", "(dst, out, lanes, x, weights *float64, rows *[]float64, k, n int) float64")
	rows, x = loadRows(), param("x")
	dst, weights, lanes, b = param("dst"), param("weights"), param("lanes"), start(s)
	squares := b.zeros(fusedLanes / b.width)
	b.eachStrip(param("n"), func(b strip) {
		v := b.load(x)
		rows.combine(b, v, weights)
		last := len(v) - 1
		v[last] = b.part(last).clip(v[last:])[0]
		b.store(dst, v)
		for j := range v {
			b.update(VADDPD, squares[j%len(squares):][:1], b.mul(v[j:j+1], v[j:j+1]))
		}
		rows.accumulate(b, v, lanes)
	})
	VMOVSD(b.fold(VADDPD, squares), result(0))
	rows.total(s, param("out"), lanes)
	finish()
}
