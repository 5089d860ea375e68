package main

import "math"

// A block is a run of consecutive elements that fills one or more registers.
// Its methods emit one instruction per register, which unrolls a loop and
// interleaves the independent chains.
type block struct {
	shape
	count int     // registers; one if there is a mask
	index integer // the elements start at index + skip
	skip  int
	lane  integer // in oneByOne, the lane of a sum that the element goes to
}

// A value has a register for each of the block's, or one that they all share.
type value []vector

func (v value) at(j int) vector { return v[j%len(v)] }

// span returns a block of so many elements in whole registers, with no index.
func span(elements int) block {
	return block{shape: shape{width: fullWidth()}, count: elements / fullWidth()}
}

// start returns a block of one whole register, at a new index of zero.
func start() block {
	b := span(fullWidth())
	b.index = m.zero()
	return b
}

func (b block) size() int { return b.width * b.count }

func (b block) withCount(count int) block {
	b.count = count
	return b
}

// past returns the block that starts so many elements later.
func (b block) past(elements int) block {
	b.skip += elements
	return b
}

// register returns the part of the block that its j-th register holds.
func (b block) register(j int) block { return b.past(j * b.width).withCount(1) }

func fresh(count int) value {
	v := make(value, count)
	for j := range v {
		v[j] = m.newVector()
	}
	return v
}

func (b block) address(base integer, j int) address { return element(base, b.index, b.skip+j*b.width) }

// load reads the block's elements of an array. Missing lanes are zero.
func (b block) load(base integer) value {
	v := fresh(b.count)
	for j := range v {
		m.load(b.shape, v[j], b.address(base, j))
	}
	return v
}

func (b block) store(base integer, v value) {
	for j := range b.count {
		m.store(b.shape, b.address(base, j), v.at(j))
	}
}

// storeFirst stores the first lane of v.
func storeFirst(to address, v vector) { m.store(shape{width: 1}, to, v) }

// loadSingles widens the elements of the block's one register in an array of float32s, whatever the mask.
func (b block) loadSingles(base integer) value {
	return value{m.loadSingles(b.shape, address{base, b.index, 4, 4 * b.skip})}
}

// storeSingles rounds one register to float32s and stores them, whatever the mask. It returns them widened again.
func (b block) storeSingles(base integer, v value) value {
	return value{m.storeSingles(b.shape, address{base, b.index, 4, 4 * b.skip}, v[0])}
}

// clip zeroes the missing lanes of v.
func (b block) clip(v value) value {
	if b.mask == 0 {
		return v
	}
	return value{m.(masker).clip(b.shape, v[0])}
}

func (b block) broadcast(from address) value  { return value{m.broadcast(from)} }
func (b block) scalarParam(name string) value { return value{m.scalarParam(name)} }
func (b block) bits(w uint64) value           { return value{m.constant(w)} }
func (b block) number(x float64) value        { return b.bits(math.Float64bits(x)) }

func (b block) zeros(count int) value {
	v := fresh(count)
	for _, r := range v {
		m.clear(r)
	}
	return v
}
