package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// subtractProducts emits the kernel of panel.go in package factor. Six columns of the result stay in registers: all
// 32 of their rows with AVX-512, and 8 at a time with AVX2.
func subtractProducts(s isa) {
	const panelRows, groupColumns = 32, 6
	function(s, "subtractProducts", "(out, panel *float64, factors *[6]*float64, count int)")
	out, panel, list, count := param("out"), param("panel"), param("factors"), param("count")
	var factors [groupColumns]reg.Register
	for j := range factors {
		factors[j] = GP64()
		MOVQ(Mem{Base: list, Disp: 8 * j}, factors[j])
	}
	b := block{isa: s, width: int(s), count: pick(s, 4, 2)}
	for ; b.skip < panelRows; b.skip += b.size() {
		column := func(j int) block {
			c := b
			c.skip += j * panelRows
			return c
		}
		var sums [groupColumns]value
		for j := range sums {
			sums[j] = column(j).load(out)
		}
		k, at, loop := GP64(), GP64(), newLabel("loop")
		XORQ(k, k)
		MOVQ(panel, at)
		Label(loop)
		w := b.load(at)
		for j, sum := range sums {
			factor := b.broadcast(Mem{Base: factors[j], Index: k, Scale: 8})
			for r := range sum {
				b.update(VSUBPD, sum[r:r+1], b.mul(w[r:r+1], factor))
			}
		}
		ADDQ(U32(8*panelRows), at)
		INCQ(k)
		CMPQ(k, count)
		JLT(LabelRef(loop))
		for j, sum := range sums {
			column(j).store(out, sum)
		}
	}
	finish()
}
