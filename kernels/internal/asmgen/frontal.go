package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels of package ldl, whose kernels.go describes them. They work on blocks of eight rows.
const (
	frontRows  = 8
	frontBytes = 8 * frontRows
)

func frontal(s isa) {
	reduceColumn(s)
	packColumn(s)
	updateBlocks(s)
}

// frontBlock returns a block of eight rows, the given number of elements past an address.
func frontBlock(s isa, skip int) block {
	return block{isa: s, width: int(s), count: frontRows / int(s), skip: skip}
}

// scaledParam loads an integer parameter times 2^shift.
func scaledParam(name string, shift uint8) reg.Register {
	r := param(name)
	SHLQ(U8(shift), r)
	return r
}

// whileBlocks repeats body, which takes size blocks, as long as that many are left.
func whileBlocks(left reg.Register, size int, body func()) {
	loop, done := newLabel("blocks"), newLabel("done")
	Label(loop)
	CMPQ(left, U8(size))
	JLT(LabelRef(done))
	body()
	SUBQ(U8(size), left)
	JMP(LabelRef(loop))
	Label(done)
}

// panelBlocks returns the addresses of the next blocks of a panel, and moves the panel's address past them.
func panelBlocks(panel, blockBytes reg.Register, size int) []reg.Register {
	starts := make([]reg.Register, size)
	for b := range starts {
		starts[b] = GP64()
		MOVQ(panel, starts[b])
		ADDQ(blockBytes, panel)
	}
	return starts
}

// sumProducts returns, for each of the blocks of L and each of the given rows of w, the sum of their products over
// the columns of the panels.
func sumProducts(s isa, blocks []reg.Register, w, count reg.Register, firstRow, rows int) [][]value {
	b := frontBlock(s, 0)
	sums := make([][]value, rows)
	for j := range sums {
		for range blocks {
			sums[j] = append(sums[j], b.zeros(b.count))
		}
	}
	k, loop, done := GP64(), newLabel("columns"), newLabel("summed")
	XORQ(k, k)
	TESTQ(count, count)
	JEQ(LabelRef(done))
	Label(loop)
	b.index = k
	var columns []value
	for _, start := range blocks {
		columns = append(columns, b.load(start))
	}
	for j := range sums {
		factor := b.broadcast(Mem{Base: w, Index: k, Scale: 8, Disp: 8 * (firstRow + j)})
		for i, column := range columns {
			b.update(VADDPD, sums[j][i], b.mul(column, factor))
		}
	}
	ADDQ(U8(frontRows), k)
	CMPQ(k, count)
	JLT(LabelRef(loop))
	Label(done)
	return sums
}

func reduceColumn(s isa) {
	function(s, "reduceColumn", "(dst, source, l, w *float64, width, count, blocks int)")
	dst, source, l, w := param("dst"), param("source"), param("l"), param("w")
	blockBytes, count, left := scaledParam("width", 6), scaledParam("count", 3), param("blocks")
	for _, size := range pick(s, []int{4, 2, 1}, []int{2, 1}) {
		whileBlocks(left, size, func() {
			for i, sum := range sumProducts(s, panelBlocks(l, blockBytes, size), w, count, 0, 1)[0] {
				b := frontBlock(s, i*frontRows)
				b.store(dst, b.sub(b.load(source), sum))
			}
			ADDQ(U32(size*frontBytes), dst)
			ADDQ(U32(size*frontBytes), source)
		})
	}
	finish()
}

func packColumn(s isa) {
	function(s, "packColumn", "(l, w, x, y *float64, scale float64, width, blocks int)")
	l, w, x, y := param("l"), param("w"), param("x"), param("y")
	b := frontBlock(s, 0)
	scale, blockBytes := b.scalarParam("scale"), scaledParam("width", 6)
	whileBlocks(param("blocks"), 1, func() {
		b.store(l, b.mul(b.load(x), scale))
		b.store(w, b.load(y))
		ADDQ(blockBytes, l)
		ADDQ(blockBytes, w)
		ADDQ(U8(frontBytes), x)
		ADDQ(U8(frontBytes), y)
	})
	finish()
}

// updateBlocks keeps 16 rows by 8 columns of sums in registers with AVX-512, and 8 by 4 with AVX2.
func updateBlocks(s isa) {
	function(s, "updateBlocks", "(c, l, w *float64, stride, width, count, blocks int)")
	c, l, w := param("c"), param("l"), param("w")
	stride, blockBytes := scaledParam("stride", 3), scaledParam("width", 6)
	count, left := scaledParam("count", 3), param("blocks")
	columns := pick(s, 8, 4)
	for _, size := range pick(s, []int{2, 1}, []int{1}) {
		whileBlocks(left, size, func() {
			blocks, column := panelBlocks(l, blockBytes, size), GP64()
			MOVQ(c, column)
			for range frontRows {
				for i := range size {
					PREFETCHT0(Mem{Base: column, Disp: i * frontBytes})
				}
				ADDQ(stride, column)
			}
			MOVQ(c, column)
			for first := 0; first < frontRows; first += columns {
				for _, sums := range sumProducts(s, blocks, w, count, first, columns) {
					for i, sum := range sums {
						b := frontBlock(s, i*frontRows)
						b.store(column, b.sub(b.load(column), sum))
					}
					ADDQ(stride, column)
				}
			}
			ADDQ(U32(size*frontBytes), c)
		})
	}
	finish()
}
