// Package lbfgsb finds the search directions of L-BFGS-B: Byrd, Lu, Nocedal and Zhu, SIAM Journal on Scientific Computing
// 16 (1995), with the projected subspace step of Morales and Nocedal, ACM Transactions on Mathematical Software 38 (2011).
//
// The model of f is quadratic, with the Hessian B = θI − W·M·Wᵀ. Here W = [Y θS] holds the last pairs as columns, and
//
//	M⁻¹ = [ −D  Lᵀ   ]
//	      [  L  θSᵀS ],
//
// where D is the diagonal of SᵀY and L its strictly lower triangle. A short vector has the part for Y, then that for S.
package lbfgsb

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/fused"
	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/vec"
)

// WorkVectors is the number of vectors that New needs.
const WorkVectors = 5

// Model holds the pairs and their products. Once made it allocates nothing.
type Model struct {
	box   kkt.Box
	theta float64
	pairs fused.Pairs

	// whole is M⁻¹. reduced is M⁻¹ − WᵀZ·ZᵀW/θ, where Z picks the variables that wasFree marks.
	whole, reduced saddle
	// free is 1 for a variable that is not at a bound at the Cauchy point, and else 0.
	free, wasFree []float64

	breakpoints []float64
	// queue is a heap of variables by their breakpoints, and met lists those that reached a bound on the way to the Cauchy point.
	queue, met []int32
	// cauchyStep is the t at which P(x − t·g) is the Cauchy point.
	cauchyStep float64

	// p is Wᵀd for the direction d of the path's current segment, and c is Wᵀ times the way so far.
	p, c, w, v   []float64
	long, masked []float64
}

// New returns a model that takes over the pairs, of which there are none yet, and the work vectors.
func New(box kkt.Box, pairs fused.Pairs, work [][]float64) *Model {
	n, memory := len(box.Lower), pairs.Memory()
	short := func() []float64 { return make([]float64, 2*memory) }
	return &Model{
		box: box, theta: 1, pairs: pairs, whole: newSaddle(memory), reduced: newSaddle(memory),
		free: work[0], wasFree: work[1], breakpoints: work[2], long: work[3], masked: work[4],
		queue: make([]int32, 0, n), met: make([]int32, 0, n), p: short(), c: short(), w: short(), v: short(),
	}
}

// Pairs returns the number of pairs that are kept.
func (m *Model) Pairs() int { return m.pairs.Len() }

// Clear forgets the pairs.
func (m *Model) Clear() {
	m.theta = 1
	m.pairs.Clear()
}

// Step writes to target a point of the box that lowers the model at x, whose gradient is g, and to d the way there.
// It reports false if rounding has left the model's matrices without their inertia.
func (m *Model) Step(target, d, x, g []float64) bool {
	if !m.whole.factor(m.Pairs(), m.theta) {
		return false
	}
	m.findCauchyPoint(d, x, g)
	m.followFreeSet()
	if !m.reduced.factor(m.Pairs(), m.theta) {
		return false
	}
	m.minimiseOverFree(d, x, g)
	vec.Add(m.long, x, d)
	m.placeAtBounds(m.long, g)
	m.project(target, m.long)
	vec.Sub(d, target, x)
	if !(vec.Dot(g, d) < 0) {
		m.backtrack(target, x, g)
		vec.Sub(d, target, x)
	}
	return true
}

func (m *Model) project(dst, x []float64) {
	vec.Max(dst, x, m.box.Lower)
	vec.Min(dst, dst, m.box.Upper)
}

// placeAtBounds puts each variable that met a bound exactly there.
func (m *Model) placeAtBounds(x, g []float64) {
	for _, i := range m.met {
		x[i] = m.box.Facing(int(i), -g[i])
	}
}

// minimiseOverFree turns d from −g on the free variables into the model's minimiser over them, when the others are held
// where the Cauchy point has them. By the Sherman-Morrison-Woodbury formula it is r/θ + ZᵀW·reduced⁻¹·WᵀZr/θ², where r is
// the negative reduced gradient. Usually no variable met a bound: r is then d itself, and its products are known.
func (m *Model) minimiseOverFree(d, x, g []float64) {
	k := m.Pairs()
	if k == 0 {
		return
	}
	u := m.p[:2*k]
	if len(m.met) > 0 {
		clear(u)
		for _, i := range m.met {
			m.row(m.w, i)
			vec.Axpy(u, m.box.Facing(int(i), -g[i])-x[i], m.w[:2*k])
		}
		m.whole.solve(u)
		m.combine(d, 1, u)
		m.dots(u, d)
	}
	m.reduced.solve(u)
	vec.Scale(u, 1/m.theta/m.theta, u)
	m.combine(d, 1/m.theta, u)
}

// backtrack is for a projected step that does not descend. It goes from the Cauchy point towards the minimiser over the
// free variables, which m.long holds, as far as the box allows.
func (m *Model) backtrack(target, x, g []float64) {
	vec.AddScaled(target, x, -m.cauchyStep, g)
	m.project(target, target)
	m.placeAtBounds(target, g)
	way := m.long
	vec.Sub(way, m.long, target)
	share, blocker := 1.0, -1
	for i, move := range way {
		if room := m.box.Room(i, target[i], move); room < share*math.Abs(move) {
			share, blocker = room/math.Abs(move), i
		}
	}
	vec.Axpy(target, share, way)
	m.project(target, target)
	if blocker >= 0 {
		target[blocker] = m.box.Facing(blocker, way[blocker])
	}
}

// row writes row i of W.
func (m *Model) row(w []float64, i int32) {
	_, s := m.elements(w, int(i))
	for j := range s {
		s[j] *= m.theta
	}
}

// elements writes element i of every y and then of every s to w, and returns the two parts.
func (m *Model) elements(w []float64, i int) (y, s []float64) {
	k := m.Pairs()
	y, s = w[:k], w[k:2*k]
	m.pairs.Y.Column(y, i)
	m.pairs.S.Column(s, i)
	return y, s
}

// dots writes Wᵀv.
func (m *Model) dots(out, v []float64) {
	k := m.Pairs()
	m.pairs.Y.Dots(out[:k], v)
	m.pairs.S.Dots(out[k:2*k], v)
	vec.Scale(out[k:2*k], m.theta, out[k:2*k])
}

// combine sets d to a·d + W·u on the free variables, and to zero on the others. It spoils u.
func (m *Model) combine(d []float64, a float64, u []float64) {
	k := m.Pairs()
	vec.Scale(u[k:], m.theta, u[k:])
	m.pairs.Y.Combine(d, a, d, u[:k])
	m.pairs.S.Combine(d, 1, d, u[k:])
	vec.Mul(d, d, m.free)
}
