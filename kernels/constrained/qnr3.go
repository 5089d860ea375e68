package constrained

import "github.com/optsweep/optsweep/kernels/vec"

// qnr3 is the algorithm with two restorations an iteration, which Gilbert's paper only outlines:
//
//	r = −A⁻(y)·c(y),   t = −Z(y)·H·g(y),   u = r + t
//	w = −A⁻(y)·c(y + u)
//	y₊ = y + ρu + ρᵃw
//	σ = ρh,   γ = g(y₊) − g(y),   used only if ‖r‖ ≤ μ·e·‖t‖
//
// Here e is ‖u + w‖ of the step before, or ‖u‖ in the first.
type qnr3 struct {
	reduced
	r       []float64
	e       float64
	started bool
}

func newQNR3(it *Iterator) model { return &qnr3{reduced: newReduced(it), r: it.arena.Vector(it.n)} }

func (m *qnr3) build() bool {
	it, a := m.it, &m.it.arc
	if _, ok := m.tangent(); !ok {
		return false
	}
	it.restore(m.r, it.at, it.y.c)
	vec.Add(a.u, m.r, m.t)
	it.restoringArc(curved, it.at.multipliers)
	it.restore(a.w, it.at, it.constraintsAt(a.u).c)
	if it.options.Additions.RestorationGuard && !(vec.Norm(a.w) <= vec.Norm(a.u)) {
		clear(a.w)
	}
	return true
}

func (m *qnr3) record(rho float64) {
	it := m.it
	if !m.started {
		m.started, m.e = true, vec.Norm(it.arc.u)
	}
	m.beginPair(rho, rho, vec.Norm(m.r) <= it.options.Criterion*vec.Norm(m.t)*m.e)
	m.e = it.arc.fullLength()
}

func (m *qnr3) prepare() {
	m.followBasis()
	m.update(m.it.at.reduced)
}
