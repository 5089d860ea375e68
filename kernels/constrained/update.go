package constrained

import (
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

// pendingPair is the step σ and the change γ of the reduced gradient that a reduced method will update with.
type pendingPair struct {
	waiting bool
	// Until the step's end is linearised gamma holds -g at its beginning, except in QNR1.
	gamma, sigma []float64
	// allowed says that the criterion held, and unit that ρ was 1.
	allowed, unit bool
	// length is that of the full step, whatever ρ was accepted.
	length float64
}

func (m *reducedModel) record(rho float64) {
	it, a, pair := m.it, &m.it.arc, &m.pending
	if !m.started {
		m.last = vec.Norm(a.u)
	}
	if a.shape == curved {
		vec.Add(a.u, a.u, a.w) // the search is over, so u is free to hold the full step
	}
	length := vec.Norm(a.u)
	if !m.started {
		m.started, m.latest, m.secondLatest = true, length, length
	}
	pair.waiting, pair.allowed, pair.unit, pair.length = len(m.h) > 0, m.criterionHolds(rho), rho == 1, length
	m.last = length

	vec.Scale(pair.gamma, -1, it.at.reduced)
	switch {
	case it.options.Method != QNR1:
		vec.Scale(pair.sigma, rho, m.h)
	case m.atTangentEnd == nil:
		pair.waiting = false
	default:
		// γ spans the whole tangent step, so σ is h and not ρh.
		vec.Add(pair.gamma, pair.gamma, m.atTangentEnd.reduced)
		copy(pair.sigma, m.h)
	}
}

// criterionHolds reports whether the restoration was so small beside the tangent step that the change of the reduced
// gradient can be put down to the latter.
func (m *reducedModel) criterionHolds(rho float64) bool {
	it, bound := m.it, m.criterion*vec.Norm(m.t)
	switch it.options.Method {
	case QNR2:
		// It compares the moves made, ρᵃw and ρt. The proof of superlinear convergence needs the second-latest update.
		return it.bend(rho)/rho*vec.Norm(it.arc.w) <= bound*m.secondLatest
	case QNR3:
		return vec.Norm(m.restoration) <= bound*m.last
	case RQN:
		return vec.Norm(m.restoration) <= bound/scalar.Pow(float64(1+it.counters.Iterations), 1+it.options.CriterionDecay)
	}
	return true
}

// update applies the pending pair, or counts why not.
func (m *reducedModel) update() {
	const leastCosine = 1e-10
	it, pair, additions := m.it, &m.pending, &m.it.options.Additions
	if !pair.allowed {
		it.counters.SkippedCriterion++
		return
	}
	if it.options.Method != QNR1 {
		vec.Add(pair.gamma, pair.gamma, it.at.reduced)
	}
	curvature, change, step := vec.Dot(pair.gamma, pair.sigma), vec.Norm(pair.gamma), vec.Norm(pair.sigma)
	least := 0.0
	if additions.CurvatureMargin {
		least = leastCosine * change * step
	}
	if curvature > least {
		if m.matrix.fresh && additions.InitialScaling {
			m.matrix.scale(curvature / change / change)
		}
		m.matrix.update(pair.gamma, pair.sigma, curvature)
		m.secondLatest, m.latest = m.latest, pair.length
		it.counters.Updates++
		return
	}
	it.counters.SkippedCurvature++
	if step > 0 && it.options.Method == QNR2 {
		m.criterion /= 2
	}
	if step > 0 && pair.unit && additions.Doubling {
		m.matrix.scale(2)
	}
}
