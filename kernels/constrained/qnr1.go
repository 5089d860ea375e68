package constrained

import "github.com/optsweep/optsweep/kernels/vec"

// qnr1 is Gilbert's algorithm with two linearisations an iteration:
//
//	t = −Z(y)·H·g(y),   x = y + t
//	w = −A⁻(x)·c(x)
//	y₊ = y + ρt + ρᵃw
//	σ = h,   γ = g(x) − g(y)
//
// Both ends of γ lie on the tangent, so every pair is fit for an update.
type qnr1 struct {
	reduced
	// atX is the linearisation at x, or nil when this iteration has none.
	atX *linearisation
	// w0 is the restoration with the factors at y.
	w0 []float64
}

func newQNR1(it *Iterator) model { return &qnr1{reduced: newReduced(it), w0: it.arena.Vector(it.n)} }

func (m *qnr1) build() bool {
	it := m.it
	slope, ok := m.tangent()
	if !ok {
		return false
	}
	it.tangentArc(m.t, slope)
	m.atX = nil
	if vec.NormInf(m.t) == 0 {
		it.restore(it.arc.w, it.at, it.y.c)
		return true
	}
	x := it.constraintsAt(m.t)
	m.atX = it.lineariseTangentPoint(x.x)
	m.restoreFrom(x)
	it.guardRestoration()
	return true
}

// restoreFrom sets w. The theory allows the factors at y too, which serve when those at x fail or, as when the
// Jacobian there is nearly singular, give something quite different.
func (m *qnr1) restoreFrom(x *point) {
	it, w := m.it, m.it.arc.w
	if m.atX == nil {
		it.restore(w, it.at, x.c)
		return
	}
	it.restore(w, m.atX, x.c)
	if it.options.Additions.RestorationGuard {
		it.restore(m.w0, it.at, x.c)
		if !(vec.Distance(w, m.w0) <= vec.Norm(m.w0)) {
			copy(w, m.w0)
		}
	}
}

// record takes σ = h and not ρh, since γ spans the whole tangent step.
func (m *qnr1) record(rho float64) {
	if m.atX != nil {
		m.beginPair(1, rho, true)
		copy(m.pair.New, m.atX.reduced)
	}
}

func (m *qnr1) prepare() {
	m.followBasis()
	m.update(m.pair.New)
}
