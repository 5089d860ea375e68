package main

// left returns the number of elements from the index up to n.
func (b block) left(n integer) integer {
	left := m.offset(n, 0)
	m.sub(left, b.index)
	return left
}

// each runs body on as many whole blocks as fit below n, advancing the index.
func (b block) each(n integer, body func(block)) {
	loop, done := newLabel("loop"), newLabel("done")
	last := m.offset(n, -b.size())
	m.jumpIf(b.index, greater, last, done)
	m.label(loop)
	body(b)
	m.addConstant(b.index, b.size())
	m.jumpIf(b.index, lessOrEqual, last, loop)
	m.label(done)
}

// eachBackward runs body on the whole blocks below the index, which is a multiple of their size, from the last.
func (b block) eachBackward(body func(block)) {
	loop, done := newLabel("loop"), newLabel("done")
	m.jumpIfConstant(b.index, equal, 0, done)
	m.label(loop)
	m.addConstant(b.index, -b.size())
	body(b)
	m.jumpIfConstant(b.index, greater, 0, loop)
	m.label(done)
}

// repeat runs body for k = 0, step, 2·step and so on below count, which must be positive.
func repeat(count integer, step int, body func(k integer)) {
	k, loop := m.zero(), newLabel("loop")
	m.label(loop)
	body(k)
	m.addConstant(k, step)
	m.jumpIf(k, less, count, loop)
}

// byRegister makes a body for one register into one for a block.
func byRegister(body func(block)) func(block) {
	return func(b block) {
		for j := range b.count {
			body(b.register(j))
		}
	}
}

// halvingTail runs body on the last n mod width elements in narrower registers.
// Unlike a masked store, these can be forwarded to the next kernel's loads.
func (b block) halvingTail(n integer, body func(block)) {
	for b.width /= 2; b.width > 0; b.width /= 2 {
		skip := newLabel("skip")
		m.jumpIfClear(n, b.width, skip)
		body(b)
		m.addConstant(b.index, b.width)
		m.label(skip)
	}
}

// tail runs body, one register at a time, on the elements that are left below n, which are fewer than the block has.
// The block must be a round of the sums that body adds to. The index is of no use afterwards.
func (b block) tail(n integer, sums []*sum, body func(block)) {
	if masks, ok := m.(masker); ok {
		b.maskedTail(masks, n, body)
		return
	}
	if b.count > 1 {
		left, partial := b.left(n), newLabel("partial")
		for j := range b.count - 1 {
			m.jumpIfConstant(left, less, (j+1)*b.width, partial)
			body(b.register(j))
		}
		m.label(partial)
		m.andConstant(left, -b.width)
		m.add(b.index, left)
	}
	b.oneByOne(n, sums, body)
}

func (b block) maskedTail(masks masker, n integer, body func(block)) {
	done := newLabel("done")
	m.jumpIf(b.index, greaterOrEqual, n, done)
	left := b.left(n)
	mask := masks.firstLanes(left)
	for j := range b.count {
		one := b.register(j)
		if j > 0 {
			m.jumpIfConstant(left, lessOrEqual, one.skip, done)
		}
		one.mask = mask(one.skip)
		body(one)
	}
	m.label(done)
}

// oneByOne runs body on each element that is left below n. Meanwhile the sums are in the frame, where an index can
// choose a lane.
func (b block) oneByOne(n integer, sums []*sum, body func(block)) {
	loop, done := newLabel("element"), newLabel("done")
	m.jumpIf(b.index, greaterOrEqual, n, done)
	var restores []func()
	for _, s := range sums {
		restores = append(restores, s.spill())
	}
	m.label(loop)
	one := block{shape: shape{width: 1}, count: 1, index: b.index}
	if len(sums) > 0 {
		one.lane = m.offset(b.index, 0)
		m.andConstant(one.lane, b.size()-1)
	}
	body(one)
	m.addConstant(b.index, 1)
	m.jumpIf(b.index, less, n, loop)
	for _, restore := range restores {
		restore()
	}
	m.label(done)
}

// earlyTail is tail for a kernel whose loops will leave no integer register to make masks with. It makes them now,
// and returns the rest of the work. The length is the parameter n.
func (b block) earlyTail() func(sums []*sum, body func(block)) {
	masks, ok := m.(masker)
	if !ok {
		return func(sums []*sum, body func(block)) { b.tail(m.param("n"), sums, body) }
	}
	left := m.param("n")
	m.andConstant(left, b.size()-1)
	mask := masks.firstLanes(left)
	parts := make([]block, b.count)
	for j := range parts {
		parts[j] = b.register(j)
		parts[j].mask = mask(j * b.width)
	}
	return func(_ []*sum, body func(block)) {
		done := newLabel("done")
		for _, part := range parts {
			masks.jumpIfEmpty(part.mask, done)
			body(part)
		}
		m.label(done)
	}
}
