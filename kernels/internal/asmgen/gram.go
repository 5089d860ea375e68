package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// addTile emits the kernel of package gram. The sums of a tile of 8 by 8 stay in registers: all of them with AVX-512,
// and 4 rows at a time with AVX2.
func addTile(s isa) {
	const side = 8
	function(s, "addTile", "(tile, left, right, weights *float64, leftStride, rightStride, count int)")
	tile, weights, count := param("tile"), param("weights"), param("count")
	leftStride, rightStride := scaledParam("leftStride", 3), scaledParam("rightStride", 3)
	row := func(a int) block { return block{isa: s, width: int(s), count: side / int(s), skip: a * side} }
	b, rows := row(0), pick(s, 8, 4)
	for first := 0; first < side; first += rows {
		sums := make([]value, rows)
		for a := range sums {
			sums[a] = b.zeros(b.count)
		}
		left, right, k, loop := param("left"), param("right"), GP64(), newLabel("rows")
		XORQ(k, k)
		Label(loop)
		weighted := b.mul(b.load(right), b.broadcast(Mem{Base: weights, Index: k, Scale: 8}))
		for a, sum := range sums {
			b.update(VADDPD, sum, b.mul(weighted, b.broadcast(Mem{Base: left, Disp: 8 * (first + a)})))
		}
		ADDQ(leftStride, left)
		ADDQ(rightStride, right)
		INCQ(k)
		CMPQ(k, count)
		JLT(LabelRef(loop))
		for a, sum := range sums {
			r := row(first + a)
			r.store(tile, r.add(r.load(tile), sum))
		}
	}
	finish()
}
