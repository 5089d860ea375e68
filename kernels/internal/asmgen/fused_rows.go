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
	rowPass{dots: true}.emit(s, "dots", "(out, x *float64, rows *[]float64, k, n int)")
	rowPass{combines: true}.emit(s, "combine", "(dst *float64, a float64, x, weights *float64, rows *[]float64, k, n int)")
	rowPass{combines: true, steps: true}.emit(s, "combineStep", "(next, point *float64, a float64, x, weights *float64, rows *[]float64, k, n int)")
	rowPass{dots: true, combines: true}.emit(s, "combineDots", "(dst, out, x, weights *float64, rows *[]float64, k, n int) float64")
	rowPass{dots: true, subtracts: true}.emit(s, "differencesDots", "(out, s, y, point, x *float64, rows *[]float64, k, n int) (sy, yy, sx float64)")
}

// A rowPass adds the weighted rows to a vector, or multiplies them by it, or does one and then the other.
// AVX-512 keeps the weights and the lanes in registers. AVX2 has too few, and keeps them in its frame.
type rowPass struct {
	combines, dots bool
	// subtracts adds the work of the kernel differences, with the vector as its gradient.
	subtracts bool
	// steps combines in place, and adds the result to a point.
	steps bool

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
	most := groupRows
	if p.subtracts {
		most-- // the new row makes up the group
	}
	for k := most; k > 0; k-- {
		fewer := newLabel("fewer")
		if k > 1 {
			CMPQ(param("k"), U8(k))
			JLT(LabelRef(fewer))
		}
		p.emitFor(start(s), k)
		if k > 1 {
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
	case p.subtracts:
		p.others = map[rune]reg.Register{'s': param("s"), 'y': param("y"), 'x': param("point")}
	}

	for _, count := range pick(b.isa, []int{1}, []int{4, 2}) {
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
		if b.isa == avx2 {
			return b.register(j).applyTo(VMULPD, factor, p.rows[r])
		}
		if kept[r] == nil {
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
		if p.subtracts {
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
