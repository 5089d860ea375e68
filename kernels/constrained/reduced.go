package constrained

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/vec"
)

// reducedModel is QNR1, QNR2, QNR3 or RQN. They share the tangent step t = Zh with h = -Hg, where H approximates the
// inverse of the reduced Hessian of the Lagrangian, and differ in how they restore the constraints and when they update H.
type reducedModel struct {
	it     *Iterator
	matrix inverseBFGS

	h, t []float64
	// restoration is the move that the update criterion weighs against t; QNR1 uses it for scratch.
	restoration []float64
	// atTangentEnd is QNR1's second linearisation, or nil when this iteration has none.
	atTangentEnd *linearisation

	pending pendingPair
	// criterion starts as Options.Criterion; QNR2 halves it when a pair shows no curvature.
	criterion float64
	// lengths of full steps: the last one, and the latest and second-latest whose pairs went into updates.
	last, latest, secondLatest float64
	started                    bool
}

func newReducedModel(it *Iterator) *reducedModel {
	return &reducedModel{
		it: it, t: make([]float64, it.n), restoration: make([]float64, it.n), criterion: it.options.Criterion,
	}
}

func (m *reducedModel) fresh() bool { return m.matrix.fresh }

func (m *reducedModel) reset() {
	m.matrix.reset(m.matrix.order)
	m.pending.waiting = false
}

func (m *reducedModel) prepare() {
	changed := m.it.basisChanged
	if changed {
		m.it.counters.BasisChanges++
	}
	if free := len(m.it.at.reduced); changed || free != m.matrix.order || !m.started {
		m.matrix.reset(free)
		m.h = dense.Resize(m.h, free)
		m.pending = pendingPair{gamma: dense.Resize(m.pending.gamma, free), sigma: dense.Resize(m.pending.sigma, free)}
	}
	if m.pending.waiting {
		m.pending.waiting = false
		m.update()
	}
}

func (m *reducedModel) build() bool {
	it, a := m.it, &m.it.arc
	slope := m.tangent()
	if !(slope <= 0) || math.IsInf(slope, 0) {
		return false
	}
	a.multiplierNorm = vec.NormInf(it.at.multipliers)
	switch it.options.Method {
	case QNR1, QNR2:
		copy(a.u, m.t)
		a.shape, a.slope, a.late = curved, slope, true
		m.restoreAfterTangent()
	default:
		it.restore(m.restoration, it.at, it.y.c)
		vec.Add(a.u, m.restoration, m.t)
		a.shape, a.slope, a.late = correctable, vec.Dot(it.at.gradient, a.u), false
		if it.options.Method == QNR3 {
			a.shape = curved
			m.restoreAgain()
		}
	}
	return true
}

// tangent sets h and t, and returns the slope of f along t.
func (m *reducedModel) tangent() float64 {
	it, g := m.it, m.it.at.reduced
	m.matrix.product(m.h, g)
	vec.Scale(m.h, -1, m.h)
	it.at.basis.Expand(m.t, m.h)
	if size, reach := vec.NormInf(m.t), it.reach(); it.options.Additions.StepCap && size > reach {
		vec.Scale(m.h, reach/size, m.h)
		vec.Scale(m.t, reach/size, m.t)
	}
	return vec.Dot(g, m.h)
}

// restoreAfterTangent sets w for QNR1 and QNR2, from the constraints at y + t.
func (m *reducedModel) restoreAfterTangent() {
	it, w, guarded := m.it, m.it.arc.w, m.it.options.Additions.RestorationGuard
	m.atTangentEnd = nil
	if vec.NormInf(m.t) == 0 {
		it.restore(w, it.at, it.y.c)
		return
	}
	x := &it.trial
	it.moveTrial(1, m.t)
	it.evaluateConstraints(x)
	if it.options.Method == QNR1 {
		m.atTangentEnd = it.lineariseTangentPoint(x.x)
	}
	switch {
	case m.atTangentEnd == nil:
		it.restore(w, it.at, x.c)
	case guarded:
		// Far from the solution the new Jacobian may be nearly singular. The theory allows either.
		it.restore(w, m.atTangentEnd, x.c)
		it.restore(m.restoration, it.at, x.c)
		if !(vec.Distance(w, m.restoration) <= vec.Norm(m.restoration)) {
			copy(w, m.restoration)
		}
	default:
		it.restore(w, m.atTangentEnd, x.c)
	}
	if guarded && !finite(vec.NormInf(w)) {
		it.restore(w, it.at, it.y.c)
	}
}

// restoreAgain sets w for QNR3, from the constraints at y + u.
func (m *reducedModel) restoreAgain() {
	it, a := m.it, &m.it.arc
	it.moveTrial(1, a.u)
	it.evaluateConstraints(&it.trial)
	it.restore(a.w, it.at, it.trial.c)
	if it.options.Additions.RestorationGuard && !(vec.Norm(a.w) <= vec.Norm(a.u)) {
		clear(a.w)
	}
}
