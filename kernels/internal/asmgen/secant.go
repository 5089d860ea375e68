package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func rotate(s isa) {
	mapping(s, "rotate", "xyab", pick(s, 4, 2), func(o operands) {
		x, y, cos, sin := o.get('x'), o.get('y'), o.get('a'), o.get('b')
		o.set('x', o.mulAdd(cos, x, o.mul(sin, y)))
		o.set('y', o.sub(o.mul(cos, y), o.mul(sin, x)))
	})
}

// symmetricPass emits Triangle.passGo of package secant, which describes the
// layout and the order of operations.
func symmetricPass(s isa) {
	const tileRows, tileColumns = 4, 8
	// A matrix beyond the caches takes half as long again without a prefetch a page ahead.
	const lookAhead = 4096
	function(s, "pass", "(tiles, a, p, b, q, x, across, down *float64, n int)")
	tiles, across, down := param("tiles"), param("across"), param("down")
	a, p, b, q, x := param("a"), param("p"), param("b"), param("q"), param("x")
	top := start(s).index
	tile := start(s).withCount(tileColumns / int(s))

	panel := newLabel("panel")
	Label(panel)
	// AVX-512 keeps the rows' twelve factors in registers; AVX2 must reload them.
	var sums [tileRows]value
	var factors [tileRows][3]func() value
	for r := range tileRows {
		sums[r] = tile.zeros(tile.count)
		for k, base := range []reg.Register{a, b, x} {
			factors[r][k] = func() value { return tile.broadcast(Mem{Base: base, Index: top, Scale: 8, Disp: 8 * r}) }
			if s == avx512 {
				kept := factors[r][k]()
				factors[r][k] = func() value { return kept }
			}
		}
	}
	// keep(v, k) zeroes v from the tile's k-th column past the panel's first diagonal entry.
	emitTile := func(keep func(o block, v value, k int) value) {
		for j := range tile.count {
			o := tile.register(j)
			pj, qj, xj, column := o.load(p), o.load(q), o.load(x), o.load(down)
			for r, f := range factors {
				entries := o
				entries.index, entries.skip = nil, o.skip+r*tileColumns
				h := entries.applyTo(VADDPD, keep(o, o.mulAdd(f[0](), pj, o.mul(f[1](), qj)), r+1), tiles)
				entries.store(tiles, h)
				o.update(VADDPD, sums[r][j:j+1], o.mul(h, xj))
				column = o.mulAdd(keep(o, h, r), f[2](), column)
			}
			o.store(down, column)
		}
		for r := range tileRows {
			PREFETCHT0(Mem{Base: tiles, Disp: lookAhead + 8*r*tileColumns})
		}
		ADDQ(U32(8*tileRows*tileColumns), tiles)
	}
	XORQ(tile.index, tile.index)
	tile.each(top, func(block) { emitTile(func(_ block, v value, _ int) value { return v }) })

	window, back := GP64(), tile.left(top)
	LEAQ(maskWindow(), window)
	SHLQ(U8(3), back)
	SUBQ(back, window)
	emitTile(func(o block, v value, k int) value {
		o.index, o.skip = nil, o.skip-k
		return o.and(v, o.load(window))
	})
	for r, sum := range sums {
		VMOVSD(tile.fold(VADDPD, sum), Mem{Base: across, Index: top, Scale: 8, Disp: 8 * r})
	}
	ADDQ(U8(tileRows), top)
	CMPQ(top, param("n"))
	JLT(LabelRef(panel))
	finish()
}
