package constrained

import "github.com/optsweep/optsweep/kernels/vec"

// qnr2 is Gilbert's algorithm with one linearisation an iteration:
//
//	t = −Z(y)·H·g(y),   x = y + t
//	w = −A⁻(y)·c(x)
//	y₊ = y + ρt + ρᵃw
//	σ = ρh,   γ = g(y₊) − g(y),   used only if ρᵃ‖w‖ ≤ μ·E₂·ρ‖t‖
//
// The criterion asks that the restoration was so small beside the tangent step that γ can be put down to the latter.
// E₂ is e = ‖t + w‖ of the second-latest step that gave an update, as the proof of superlinear convergence needs.
type qnr2 struct {
	reduced
	// mu starts as Options.Criterion, and is halved when a pair shows no curvature.
	mu float64
	// e is that of the last step, and e1 and e2 are E₁ and E₂. Both start as the first e.
	e, e1, e2 float64
	started   bool
}

func newQNR2(it *Iterator) model { return &qnr2{reduced: newReduced(it), mu: it.options.Criterion} }

func (m *qnr2) build() bool {
	it := m.it
	slope, ok := m.tangent()
	if !ok {
		return false
	}
	it.tangentArc(m.t, slope)
	if vec.NormInf(m.t) == 0 {
		it.restore(it.arc.w, it.at, it.y.c)
		return true
	}
	it.restore(it.arc.w, it.at, it.constraintsAt(m.t).c)
	it.guardRestoration()
	return true
}

func (m *qnr2) record(rho float64) {
	it := m.it
	m.e = it.arc.fullLength()
	if !m.started {
		m.started, m.e1, m.e2 = true, m.e, m.e
	}
	m.beginPair(rho, rho, it.bend(rho)/rho*vec.Norm(it.arc.w) <= m.mu*vec.Norm(m.t)*m.e2)
}

func (m *qnr2) prepare() {
	m.followBasis()
	switch m.update(m.it.at.reduced) {
	case updated:
		m.e2, m.e1 = m.e1, m.e
	case noCurvature:
		m.mu /= 2
	case noUpdate:
	}
}
