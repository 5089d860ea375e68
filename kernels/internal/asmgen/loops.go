package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// lanes is the number of partial sums in a reduction, on every path.
const lanes = 32

// start returns a block of one full register, at a new index of zero.
func start(s isa) block {
	index := GP64()
	XORQ(index, index)
	return block{isa: s, width: int(s), count: 1, index: index}
}

func (b block) withCount(count int) block {
	b.count = count
	return b
}

// register returns the part of the block that its j-th register holds.
func (b block) register(j int) block {
	b.count, b.skip = 1, b.skip+j*b.width
	return b
}

// left returns the number of elements from the index up to n, and sets the flags by it.
func (b block) left(n reg.Register) reg.Register {
	left := GP64()
	MOVQ(n, left)
	SUBQ(b.index, left)
	return left
}

// each runs body on as many whole blocks as fit below n, advancing the index.
func (b block) each(n reg.Register, body func(block)) {
	loop, done, last := newLabel("loop"), newLabel("done"), GP64()
	LEAQ(Mem{Base: n, Disp: -b.size()}, last)
	CMPQ(b.index, last)
	JGT(LabelRef(done))
	Label(loop)
	body(b)
	ADDQ(U32(b.size()), b.index)
	CMPQ(b.index, last)
	JLE(LabelRef(loop))
	Label(done)
}

// halvingTail runs body on the last n mod width elements in narrower registers.
// Unlike a masked store, these can be forwarded to the next kernel's loads.
func (b block) halvingTail(n reg.Register, body func(block)) {
	for b.width /= 2; b.width > 0; b.width /= 2 {
		skip := newLabel("skip")
		TESTQ(U32(b.width), n)
		JEQ(LabelRef(skip))
		body(b)
		ADDQ(U8(b.width), b.index)
		Label(skip)
	}
}

// maskedTail runs body on each of the block's registers that holds any of the
// fewer than 32 elements left below n. It leaves the index alone.
func (b block) maskedTail(n reg.Register, body func(b block, j int)) {
	done := newLabel("done")
	left := b.left(n)
	JLE(LabelRef(done))
	mask := firstLanes(b.isa, left)
	for j := range b.count {
		one := b.register(j)
		if one.skip > 0 {
			CMPQ(left, U8(one.skip))
			JLE(LabelRef(done))
		}
		one.mask = mask(one.skip)
		body(one, j)
	}
	Label(done)
}

// eachLane goes through the elements below n in rounds of 32, and runs body on
// each of the block's registers in each round.
func (b block) eachLane(n reg.Register, body func(b block, j int)) {
	b.withCount(lanes/b.width).each(n, func(block) {
		for j := range b.count {
			body(b.register(j), j)
		}
	})
	b.maskedTail(n, body)
}
