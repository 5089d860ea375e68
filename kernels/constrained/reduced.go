package constrained

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/internal/secant"
	"github.com/optsweep/optsweep/kernels/vec"
)

// reduced is what QNR1, QNR2, QNR3 and RQN share: the tangent step t = Zh with h = −Hg, where g = Zᵀ∇f and H
// approximates the inverse of the reduced Hessian of the Lagrangian, and the BFGS update of H. They differ in how
// they restore the constraints, and in which pairs (σ, γ) they update with.
type reduced struct {
	it *Iterator
	// matrix is H, of the order len(h). It is nil while that is 0.
	matrix   secant.Matrix
	identity bool
	h, t     []float64

	// pair waits for the end of its step to be linearised. Its S is σ and its Y is γ = New − Old.
	pair secant.Move
	// waiting says that there is such a pair, admitted that it met the criterion, and unit that ρ was 1.
	waiting, admitted, unit bool
}

// updateOutcome is what became of a pair.
type updateOutcome int

const (
	noUpdate updateOutcome = iota
	updated
	// noCurvature is for γ·σ that is not positive, with σ ≠ 0.
	noCurvature
)

func newReduced(it *Iterator) reduced {
	return reduced{it: it, identity: true, t: it.arena.Vector(it.n)}
}

func (m *reduced) fresh() bool { return m.identity }

func (m *reduced) reset() {
	if m.matrix != nil {
		m.matrix.Reset()
	}
	m.identity, m.waiting = true, false
}

// followBasis drops H and the waiting pair if the basis, in which both are written, could not be continued.
func (m *reduced) followBasis() {
	if m.it.basisChanged {
		m.it.counters.BasisChanges++
		m.reset()
	}
	free := len(m.it.at.reduced)
	if free == len(m.h) {
		return
	}
	for _, v := range []*[]float64{&m.h, &m.pair.S, &m.pair.Y, &m.pair.Old, &m.pair.New} {
		*v = dense.Resize(*v, free)
	}
	m.matrix = nil
	m.it.matrixArena.Release()
	if free > 0 {
		m.matrix = secant.Class(0, 0).New(&m.it.matrixArena, free, false)
	}
	m.reset()
}

// tangent sets h and t. It returns g·h, the slope of f along t, and whether that is a finite descent.
func (m *reduced) tangent() (slope float64, ok bool) {
	it, g := m.it, m.it.at.reduced
	if m.matrix != nil {
		m.matrix.Direction(m.h, g)
	}
	it.at.basis.Expand(m.t, m.h)
	if size, reach := vec.NormInf(m.t), it.reach(); it.options.Additions.StepCap && size > reach {
		vec.Scale(m.h, reach/size, m.h)
		vec.Scale(m.t, reach/size, m.t)
	}
	slope = vec.Dot(g, m.h)
	return slope, slope <= 0 && !math.IsInf(slope, 0)
}

// beginPair keeps σ = share·h and the reduced gradient at y, after a search that accepted ρ.
func (m *reduced) beginPair(share, rho float64, admitted bool) {
	m.waiting, m.admitted, m.unit = len(m.h) > 0, admitted, rho == 1
	vec.Scale(m.pair.S, share, m.h)
	copy(m.pair.Old, m.it.at.reduced)
}

// update completes the waiting pair with the reduced gradient at its end, and applies it or counts why not.
func (m *reduced) update(end []float64) updateOutcome {
	const leastCosine = 1e-10
	counters, additions, pair := &m.it.counters, &m.it.options.Additions, &m.pair
	if !m.waiting {
		return noUpdate
	}
	m.waiting = false
	if !m.admitted {
		counters.SkippedCriterion++
		return noUpdate
	}
	copy(pair.New, end)
	vec.Sub(pair.Y, pair.New, pair.Old)
	curvature, change, step := vec.Dot(pair.Y, pair.S), vec.Norm(pair.Y), vec.Norm(pair.S)
	least := 0.0
	if additions.CurvatureMargin {
		least = leastCosine * change * step
	}
	if curvature > least {
		if m.identity && additions.InitialScaling {
			m.scale(curvature / change / change)
		}
		if m.matrix.Update(pair) {
			m.identity = false
			counters.Updates++
			return updated
		}
	}
	counters.SkippedCurvature++
	if step == 0 {
		return noUpdate
	}
	if m.unit && additions.Doubling {
		m.scale(2)
	}
	return noCurvature
}

func (m *reduced) scale(factor float64) {
	m.matrix.Scale(factor)
	m.identity = false
}

// constraintsAt returns the point y + u with the constraints there.
func (it *Iterator) constraintsAt(u []float64) *point {
	it.moveTrial(1, u)
	it.evaluateConstraints(&it.trial)
	return &it.trial
}

// guardRestoration replaces a w that is not finite by the restoration at y.
func (it *Iterator) guardRestoration() {
	if it.options.Additions.RestorationGuard && !scalar.Finite(vec.NormInf(it.arc.w)) {
		it.restore(it.arc.w, it.at, it.y.c)
	}
}
