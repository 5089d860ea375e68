package lbfgsb

import (
	"math"

	"github.com/optsweep/optsweep/kernels/vec"
)

// With F for the free variables and A for the others, the blocks of the two saddle matrices are
//
//	          yy          sy, for i > j   sy, for i <= j   ss
//	whole     0           s_i·y_j         0                s_i·s_j
//	reduced   y_i·y_j|F   s_i·y_j|A       −s_i·y_j|F       s_i·s_j|A
//
// so that no entry is a difference of the two.

// Update learns from the move from previous, with the gradient previousG, to x and g. It takes over the previous
// vectors and returns others in their place. It makes no update unless the pair's curvature is safely positive.
func (m *Model) Update(previous, previousG, x, g []float64) (spareX, spareG []float64, made bool) {
	sy, yy, sg := m.pairs.Propose(nil, previous, previousG, x, g)
	if fall := sy - sg; !(sy > 0x1p-52*math.Abs(fall) && yy/sy > 0 && yy/sy <= math.MaxFloat64) {
		return previous, previousG, false
	}
	if m.Pairs() == m.pairs.Memory() {
		m.whole.dropOldest()
		m.reduced.dropOldest()
	}
	spareX, spareG = m.pairs.Keep(previous, previousG)
	j := m.Pairs() - 1
	s := m.pairs.S.Row(j, m.long)
	m.whole.d[j], m.reduced.d[j] = sy, sy
	m.pairs.S.Dots(m.whole.ss[j][:j+1], s)
	m.pairs.Y.Dots(m.whole.sy[j][:j+1], s)
	for i := range j + 1 {
		m.whole.sy[i][j] = 0
	}
	m.freeProducts(j)
	// Of the variables that are not free, the step moved only those that met a bound.
	ssRow, syRow := m.reduced.ss[j][:j+1], m.reduced.sy[j][:j]
	clear(ssRow)
	clear(syRow)
	for _, i := range m.met {
		ys, ss := m.elements(m.w, int(i))
		for l := range ssRow {
			ssRow[l] += float64(s[i] * ss[l])
		}
		for l := range syRow {
			syRow[l] += float64(s[i] * ys[l])
		}
	}
	m.theta = yy / sy
	return spareX, spareG, true
}

// freeProducts computes the products of y_j with the pairs up to j, over the free variables.
func (m *Model) freeProducts(j int) {
	k := m.Pairs()
	vec.Mul(m.masked, m.pairs.Y.Row(j, m.masked), m.free)
	m.pairs.Y.Dots(m.reduced.yy[j][:k], m.masked)
	m.pairs.S.Dots(m.w[:k], m.masked)
	for i := range j + 1 {
		m.reduced.sy[i][j] = -m.w[i]
	}
}

// heldProducts computes the products of s_j with the pairs up to j, over the other variables.
func (m *Model) heldProducts(j int) {
	k, s := m.Pairs(), m.pairs.S.Row(j, m.long)
	vec.Mul(m.masked, s, m.free)
	vec.Sub(m.masked, s, m.masked)
	m.pairs.S.Dots(m.reduced.ss[j][:k], m.masked)
	m.pairs.Y.Dots(m.w[:k], m.masked)
	copy(m.reduced.sy[j][:j], m.w)
}

// followFreeSet brings the reduced products from wasFree to free.
func (m *Model) followFreeSet() {
	// A variable's terms cost about as much as this many in the kernels.
	const scalarCost = 16
	vec.Sub(m.masked, m.free, m.wasFree)
	changes := vec.Norm1(m.masked)
	if changes == 0 {
		return
	}
	copy(m.wasFree, m.free)
	if scalarCost*changes < float64(len(m.free)) && m.moveTerms(m.masked) {
		return
	}
	for j := range m.Pairs() {
		m.freeProducts(j)
		m.heldProducts(j)
	}
}

// moveTerms moves the terms of each variable that became free (+1) or ceased to be (−1). It reports false if that
// cancelled too many digits.
func (m *Model) moveTerms(change []float64) bool {
	const leastLeft = 1e-4
	k, r := m.Pairs(), &m.reduced
	before := m.v[:k]
	for j := range k {
		before[j] = r.yy[j][j]
	}
	for i, sign := range change {
		if sign == 0 {
			continue
		}
		y, s := m.elements(m.w, i)
		for j := range k {
			vec.Axpy(r.yy[j][:j+1], sign*y[j], y[:j+1])
			vec.Axpy(r.ss[j][:j+1], -sign*s[j], s[:j+1])
			vec.Axpy(r.sy[j][:k], -sign*s[j], y)
		}
	}
	for j := range k {
		if r.yy[j][j] < leastLeft*before[j] {
			return false
		}
	}
	return true
}
