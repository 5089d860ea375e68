package main

import "slices"

const (
	sliceHeader = 24 // bytes
	// groupRows is the most rows in one call: their addresses must fit in registers.
	groupRows = 10
)

// rowPasses emits the kernels of rows.go in package fused. Each has a loop of its own for every number of rows, in
// which a load always reads the same row. The prefetchers follow that well: on x86 it is a quarter faster than a loop
// over the rows inside one over the elements, with or without prefetch instructions.
func rowPasses() {
	const rows = "rows *[]float64, k, n int, single bool)"
	rowPass{dots: true}.emit("dots", "(out, x *float64, "+rows)
	rowPass{combines: true}.emit("combine", "(dst *float64, a float64, x, weights *float64, "+rows)
	rowPass{combines: true, steps: true}.emit("combineStep", "(next, point *float64, a float64, x, weights *float64, "+rows)
	rowPass{dots: true, combines: true}.emit("combineDots", "(dst, out, x, weights *float64, "+rows+" float64")
	rowPass{dots: true, subtracts: true}.emit("differencesDots", "(out, s, y, point, x *float64, rows *[]float64, k, n int) (sy, yy, sx float64)")
	rowPass{dots: true, subtracts: true, single: true}.emit("roundDifferencesDots",
		"(out, s, y, oldPoint, oldX, point, x *float64, sFactor, yFactor float64, rows *[]float64, k, n int) (sy, yy, sx, ss float64)")
}

// A rowPass adds the weighted rows to a vector, or multiplies them by it, or does one and then the other.
type rowPass struct {
	combines, dots bool
	// subtracts adds the work of the kernel differences, with the vector as its gradient.
	subtracts bool
	// steps combines in place, and adds the result to a point.
	steps bool
	// single says that the rows hold float32s, and zeros after them up to a whole round, so that they need no mask.
	single bool

	x, dst integer
	rows   []integer
	others map[rune]integer
	a      value
	// weights fetch the rows' weights, from a register or from the frame.
	weights []func() value
	// sums are the rows' products, and results are the sums that the kernel returns.
	sums, results []*sum
}

func (p rowPass) emit(name, signature string) {
	function(name, signature)
	if p.subtracts {
		forEachSize(0, groupRows-1, p.emitFor) // the new row makes up the group
		return
	}
	single := newLabel("single")
	m.jumpIfConstant(m.param("single"), notEqual, 0, single)
	forEachSize(1, groupRows, p.emitFor)
	m.label(single)
	p.single = true
	forEachSize(1, groupRows, p.emitFor)
}

func (p rowPass) emitFor(k int) {
	round := start().withCount(fusedLanes / fullWidth())
	p.prepare(round, k)
	tail := round.earlyTail()
	list := m.param("rows")
	for r := range k {
		p.rows = append(p.rows, m.loadInteger(address{base: list, offset: r * sliceHeader}))
	}
	switch p.x = m.param("x"); {
	case p.steps:
		p.dst, p.others = p.x, map[rune]integer{'n': m.param("next"), 'x': m.param("point")}
	case p.combines:
		p.dst = m.param("dst")
	case p.subtracts && !p.single:
		p.others = map[rune]integer{'s': m.param("s"), 'y': m.param("y"), 'x': m.param("point")}
	}

	if p.steps {
		p.backward(round, tail)
		finish()
		return
	}
	// AVX2 takes two rounds at once, to load and store its sums half as often, unless four results leave no room.
	if target == avx2 && len(p.results) < 4 {
		round.withCount(2*round.count).each(m.param("n"), p.step)
	}
	round.each(m.param("n"), p.step)
	tail(slices.Concat(p.sums, p.results), p.step)
	if p.dots {
		out := m.param("out")
		for r, s := range p.sums {
			storeFirst(element(out, 0, r), s.total())
		}
	}
	for k, s := range p.results {
		m.returnScalar(k, s.total())
	}
	finish()
}

// backward starts where the pass before ended, and ends where the next will start, so that each finds some of its
// vectors in a nearer cache. Only a pass without sums is free to.
func (p *rowPass) backward(round block, tail func([]*sum, func(block))) {
	toLastRound := func() {
		m.move(round.index, m.param("n"))
		m.andConstant(round.index, -round.size())
	}
	toLastRound()
	tail(nil, p.step)
	toLastRound()
	round.eachBackward(p.step)
}

func (p *rowPass) resultCount() int {
	switch {
	case p.subtracts && p.single:
		return 4
	case p.subtracts:
		return 3
	case p.combines && p.dots:
		return 1
	}
	return 0
}

// room returns how many of k rows have registers for their weights, and how many for their sums.
func (p *rowPass) room(k int) (weights, sums int) {
	switch {
	case !p.dots && target == avx2:
		return 7, 0
	case !p.dots:
		return k, 0
	case target == avx512:
		return 8, k
	case target == avx2:
		return 0, 0
	}
	// Of NEON's 32 registers a weight takes one, a sum four, and the vector and the work on it ten.
	spare := 32 - 10 - 4*p.resultCount()
	sums = min(k, spare/4)
	return spare - 4*sums, sums
}

func (p *rowPass) prepare(round block, k int) {
	keptWeights, keptSums := p.room(k)
	if p.combines {
		given := m.param("weights")
		for r := range k {
			weight := round.broadcast(element(given, 0, r))
			fetch := func() value { return weight }
			if r >= keptWeights {
				home := local(1)
				storeFirst(home, weight[0])
				fetch = func() value { return round.broadcast(home) }
			}
			p.weights = append(p.weights, fetch)
		}
		if !p.dots {
			p.a = round.scalarParam("a")
		}
	}
	for range p.resultCount() {
		p.results = append(p.results, newSum(opAdd, fusedLanes))
	}
	for r := 0; p.dots && r < k; r++ {
		if r < keptSums {
			p.sums = append(p.sums, newSum(opAdd, fusedLanes))
		} else {
			p.sums = append(p.sums, newSumInFrame(opAdd, fusedLanes))
		}
	}
}

func (p *rowPass) step(b block) {
	// times multiplies register j of row r. Only AVX-512 has the room to keep a row for its second use.
	kept := make([]value, len(p.rows))
	times := func(factor value, r, j int) value {
		switch one := b.register(j); {
		case target == avx512 && kept[r] != nil:
		case p.single:
			kept[r] = one.loadSingles(p.rows[r])
		case target == avx512:
			kept[r] = one.load(p.rows[r])
		default:
			return one.applyTo(opMul, factor, p.rows[r])
		}
		return b.mul(factor, kept[r])
	}

	v := b.load(p.x)
	if p.a != nil {
		b.update(opMul, v, p.a)
	}
	for r, fetch := range p.weights {
		weight := fetch()
		for j := range v {
			b.update(opAdd, v[j:j+1], times(weight, r, j))
		}
	}
	if p.combines {
		b.store(p.dst, v)
		v = b.clip(v)
	}
	for j := range v {
		p.besideRows(b.register(j), v[j:j+1])
	}
	for r, s := range p.sums {
		s.add(b, func(j int) value { return times(v[j:j+1], r, j) })
	}
}

// besideRows does the work on one register of the vector that does not involve the rows.
func (p *rowPass) besideRows(b block, v value) {
	add := func(k int, term value) { p.results[k].addValue(b, term) }
	switch {
	case p.subtracts && p.single:
		b.roundDifferences(v, add)
	case p.subtracts:
		operands{block: b, arrays: p.others}.differences(v, add)
	case p.steps:
		b.store(p.others['n'], b.applyTo(opAdd, v, p.others['x']))
	case p.combines && p.dots:
		add(0, b.mul(v, v))
	}
}

// roundDifferences stores the changes of the point and of the gradient g as float32s, and adds up the products of what
// it stored. The rows leave x86 no registers for its parameters, so it loads each when it needs it.
func (b block) roundDifferences(g value, add func(k int, term value)) {
	s := b.applyTo(opSub, b.load(m.param("point")), m.param("oldPoint"))
	s = b.storeSingles(m.param("s"), b.mul(s, b.scalarParam("sFactor")))
	add(2, b.mul(s, g))
	add(3, b.mul(s, s))
	y := b.applyTo(opSub, g, m.param("oldX"))
	y = b.storeSingles(m.param("y"), b.mul(y, b.scalarParam("yFactor")))
	add(0, b.mul(s, y))
	add(1, b.mul(y, y))
}
