package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	sliceHeader = 24 // bytes
	// groupRows is the most rows in one call: their addresses must fit in registers.
	groupRows = 10
)

// rowPasses emits the kernels of rows.go in package fused. Each has a loop of its own for every number of rows, in
// which a load always reads the same row. The prefetchers follow that well: it is a quarter faster than a loop over
// the rows inside one over the elements, with or without prefetch instructions.
func rowPasses(s isa) {
	const rows = "rows *[]float64, k, n int, single bool)"
	rowPass{dots: true}.emit(s, "dots", "(out, x *float64, "+rows)
	rowPass{combines: true}.emit(s, "combine", "(dst *float64, a float64, x, weights *float64, "+rows)
	rowPass{combines: true, steps: true}.emit(s, "combineStep", "(next, point *float64, a float64, x, weights *float64, "+rows)
	rowPass{dots: true, combines: true}.emit(s, "combineDots", "(dst, out, x, weights *float64, "+rows+" float64")
	rowPass{dots: true, subtracts: true}.emit(s, "differencesDots", "(out, s, y, point, x *float64, rows *[]float64, k, n int) (sy, yy, sx float64)")
	rowPass{dots: true, subtracts: true, single: true}.emit(s, "roundDifferencesDots",
		"(out, s, y, oldPoint, oldX, point, x *float64, sFactor, yFactor float64, rows *[]float64, k, n int) (sy, yy, sx, ss float64)")
}

// A rowPass adds the weighted rows to a vector, or multiplies them by it, or does one and then the other.
// AVX-512 keeps the weights and the lanes in registers. AVX2 has too few, and keeps them in its frame.
type rowPass struct {
	combines, dots bool
	// subtracts adds the work of the kernel differences, with the vector as its gradient.
	subtracts bool
	// steps combines in place, and adds the result to a point.
	steps bool
	// single says that the rows hold float32s, and zeros after them up to a whole round, so that they need no mask.
	single bool

	frame, weightFrame Mem
	x, dst             reg.Register
	rows               []reg.Register
	others             map[rune]reg.Register
	a                  value
	// results are the sums that the kernel returns.
	results []value
	// An entry of these is nil if it is in the frame.
	weights, sums []value
}

func (p rowPass) emit(s isa, name, signature string) {
	function(s, name, signature)
	p.frame = AllocLocal(8 * groupRows * (fusedLanes + 1))
	p.weightFrame = p.frame.Offset(8 * groupRows * fusedLanes)
	if p.subtracts {
		p.emitForEach(s, 0, groupRows-1) // the new row makes up the group
		return
	}
	single, flag := newLabel("single"), GP8()
	Load(Param("single"), flag)
	TESTB(flag, flag)
	JNE(LabelRef(single))
	p.emitForEach(s, 1, groupRows)
	Label(single)
	p.single = true
	p.emitForEach(s, 1, groupRows)
}

func (p rowPass) emitForEach(s isa, fewest, most int) {
	for k := most; k >= fewest; k-- {
		fewer := newLabel("fewer")
		if k > fewest {
			CMPQ(param("k"), U8(k))
			JLT(LabelRef(fewer))
		}
		p.emitFor(start(s), k)
		if k > fewest {
			Label(fewer)
		}
	}
}

func (p rowPass) emitFor(b block, k int) {
	round := b.withCount(fusedLanes / b.width)
	p.prepare(round, k)
	// The masks are made while there are still registers to make them with.
	left := param("n")
	ANDQ(U8(fusedLanes-1), left)
	var masks []reg.Register
	for mask := firstLanes(b.isa, left); len(masks) < round.count; {
		masks = append(masks, mask(len(masks)*b.width))
	}
	list := param("rows")
	for r := range k {
		p.rows = append(p.rows, GP64())
		MOVQ(Mem{Base: list, Disp: r * sliceHeader}, p.rows[r])
	}
	switch p.x = param("x"); {
	case p.steps:
		p.dst, p.others = p.x, map[rune]reg.Register{'n': param("next"), 'x': param("point")}
	case p.combines:
		p.dst = param("dst")
	case p.subtracts && !p.single:
		p.others = map[rune]reg.Register{'s': param("s"), 'y': param("y"), 'x': param("point")}
	}

	counts := pick(b.isa, []int{1}, []int{4, 2})
	if p.subtracts && p.single {
		counts = []int{round.count} // its four sums leave no registers for more
	}
	for _, count := range counts {
		b.withCount(count).each(param("n"), p.step)
	}
	done := newLabel("done")
	for j, mask := range masks {
		last := round.register(j)
		last.mask = mask
		pick(b.isa, KTESTB, VTESTPD)(mask, mask)
		JEQ(LabelRef(done))
		p.step(last)
	}
	Label(done)
	p.total(round)
	finish()
}

func (p *rowPass) prepare(round block, k int) {
	p.weights, p.sums = make([]value, k), make([]value, k)
	if p.combines {
		given, room := param("weights"), pick(round.isa, groupRows, 7) // the registers left for weights
		if p.dots {
			room = pick(round.isa, 8, 0)
		}
		for r := range k {
			weight := round.broadcast(Mem{Base: given, Disp: 8 * r})
			if r >= room {
				VMOVSD(weight[0].AsX(), p.weightFrame.Offset(8*r))
			} else {
				p.weights[r] = weight
			}
		}
		if p.dots {
			p.results = []value{round.zeros(round.count)}
		} else {
			p.a = round.scalarParam("a")
		}
	}
	for p.subtracts && len(p.results) < 3 {
		p.results = append(p.results, round.zeros(round.count))
	}
	if p.subtracts && p.single {
		p.results = append(p.results, round.zeros(round.count))
	}
	for r := 0; p.dots && r < k; r++ {
		if zero := round.zeros(1); round.isa == avx512 {
			p.sums[r] = zero
		} else {
			p.storeSums(round, r, zero)
		}
	}
}

// lane returns which of a round's registers the block's j-th one is.
func (b block) lane(j int) int { return (b.skip/b.width + j) % (fusedLanes / b.width) }

func (p *rowPass) sumAddress(b block, r, j int) Mem {
	return p.frame.Offset(8 * (r*fusedLanes + b.lane(j)*b.width))
}

// loadSums returns the lanes of row r that the block adds to.
func (p *rowPass) loadSums(b block, r int) value {
	if p.sums[r] != nil {
		return p.sums[r]
	}
	sums := b.fresh(min(b.count, fusedLanes/b.width))
	for j, sum := range sums {
		VMOVUPD(p.sumAddress(b, r, j), sum)
	}
	return sums
}

func (p *rowPass) storeSums(b block, r int, sums value) {
	for j := 0; p.sums[r] == nil && j < min(b.count, fusedLanes/b.width); j++ {
		VMOVUPD(b.at(sums, j), p.sumAddress(b, r, j))
	}
}

func (p *rowPass) step(b block) {
	kept := make([]value, len(p.rows))
	times := func(factor value, r, j int) value {
		switch {
		case b.isa == avx2 && p.single:
			return b.mul(factor, b.register(j).loadSingles(p.rows[r]))
		case b.isa == avx2:
			return b.register(j).applyTo(VMULPD, factor, p.rows[r])
		case kept[r] == nil && p.single:
			kept[r] = b.loadSingles(p.rows[r])
		case kept[r] == nil:
			kept[r] = b.load(p.rows[r])
		}
		return b.mul(factor, kept[r])
	}

	v := b.load(p.x)
	if p.a != nil {
		b.update(VMULPD, v, p.a)
	}
	for r := 0; p.combines && r < len(p.rows); r++ {
		weight := p.weights[r]
		if weight == nil {
			weight = b.broadcast(p.weightFrame.Offset(8 * r))
		}
		for j := range v {
			b.update(VADDPD, v[j:j+1], times(weight, r, j))
		}
	}
	if p.combines {
		b.store(p.dst, v)
		v = b.clip(v)
	}
	for j := range v {
		add := func(k int, term value) { b.update(VADDPD, p.results[k][b.lane(j):][:1], term) }
		if p.subtracts && p.single {
			b.register(j).roundDifferences(v[j:j+1], add)
		} else if p.subtracts {
			operands{block: b.register(j), arrays: p.others}.differences(v[j:j+1], add)
		} else if one := b.register(j); p.steps {
			one.store(p.others['n'], one.applyTo(VADDPD, v[j:j+1], p.others['x']))
		} else if p.combines && p.dots {
			add(0, b.mul(v[j:j+1], v[j:j+1]))
		}
	}
	for r := 0; p.dots && r < len(p.rows); r++ {
		sums := p.loadSums(b, r)
		for j := range v {
			b.update(VADDPD, sums[j%len(sums):][:1], times(v[j:j+1], r, j))
		}
		p.storeSums(b, r, sums)
	}
}

// roundDifferences stores the changes of the point and of the gradient g as float32s, and adds up the products of what
// it stored. The rows leave no registers for its parameters, so it loads each when it needs it.
func (b block) roundDifferences(g value, add func(k int, term value)) {
	s := b.applyTo(VSUBPD, b.load(param("point")), param("oldPoint"))
	s = b.storeSingles(param("s"), b.mul(s, b.scalarParam("sFactor")))
	add(2, b.mul(s, g))
	add(3, b.mul(s, s))
	y := b.applyTo(VSUBPD, g, param("oldX"))
	y = b.storeSingles(param("y"), b.mul(y, b.scalarParam("yFactor")))
	add(0, b.mul(s, y))
	add(1, b.mul(y, y))
}

// singleAddress is that of the elements of the block's one register in an array of float32s.
func (b block) singleAddress(base reg.Register) Mem {
	return Mem{Base: base, Index: b.index, Scale: 4, Disp: 4 * b.skip}
}

// loadSingles widens a whole register of float32s, whatever the mask.
func (b block) loadSingles(base reg.Register) value {
	v := b.fresh(1)
	VCVTPS2PD(b.singleAddress(base), v[0])
	return v
}

// storeSingles rounds a whole register to float32s and stores them, whatever the mask. It returns them widened again.
func (b block) storeSingles(base reg.Register, v value) value {
	rounded := b.fresh(1)
	half := pick(b.isa, rounded[0].AsY(), rounded[0].AsX())
	pick(b.isa, VCVTPD2PS, VCVTPD2PSY)(v[0], half)
	VMOVUPS(half, b.singleAddress(base))
	VCVTPS2PD(half, rounded[0])
	return rounded
}

func (p *rowPass) total(round block) {
	if !p.dots {
		return
	}
	out := param("out")
	for r := range p.rows {
		VMOVSD(round.fold(VADDPD, p.loadSums(round, r)), Mem{Base: out, Disp: 8 * r})
	}
	for k, sum := range p.results {
		VMOVSD(round.fold(VADDPD, sum), result(k))
	}
}
