package constrained

import (
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

// rqn is the one-step method of Nocedal and Overton (SIAM Journal on Numerical Analysis 22, 1985). In iteration k:
//
//	r = −A⁻(y)·c(y),   t = −Z(y)·H·g(y)
//	y₊ = y + ρ(r + t)
//	σ = ρh,   γ = g(y₊) − g(y),   used only if ‖r‖ ≤ η‖t‖ / (1 + k)^(1 + ν)
type rqn struct {
	reduced
	r []float64
}

func newRQN(it *Iterator) model { return &rqn{reduced: newReduced(it), r: it.arena.Vector(it.n)} }

func (m *rqn) build() bool {
	it := m.it
	if _, ok := m.tangent(); !ok {
		return false
	}
	it.restore(m.r, it.at, it.y.c)
	vec.Add(it.arc.u, m.r, m.t)
	it.restoringArc(correctable, it.at.multipliers)
	return true
}

func (m *rqn) record(rho float64) {
	eta, nu, k := m.it.options.Criterion, m.it.options.CriterionDecay, m.it.counters.Iterations
	m.beginPair(rho, rho, vec.Norm(m.r) <= eta*vec.Norm(m.t)/scalar.Pow(float64(1+k), 1+nu))
}

func (m *rqn) prepare() {
	m.followBasis()
	m.update(m.it.at.reduced)
}
