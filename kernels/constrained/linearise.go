package constrained

import (
	"math"

	"github.com/optsweep/optsweep/kernels/constrained/internal/basis"
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/internal/lq"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

const dependence = kkt.Dependence

// derivatives holds ∇f and the Jacobian at one point.
type derivatives struct {
	gradient []float64
	jac      *linalg.Sparse
}

// newDerivatives shares the pattern of jac.
func newDerivatives(arena *aligned.Arena, jac *linalg.Sparse) derivatives {
	twin := *jac
	twin.Values = arena.Vector(len(jac.Values))
	return derivatives{arena.Vector(jac.Cols), &twin}
}

// linearisation is all that first derivatives say at one point.
type linearisation struct {
	derivatives
	basis basis.Basis
	// aside marks the dependent constraints, which take no part in the basis, the steps or the merit function.
	aside []bool
	rank  lq.Rank
	// size is Σ|Aᵢⱼxⱼ|, the scale of the rounding in ‖c‖₁, and keptSize the same without the rows set aside.
	size, keptSize float64

	// usable says that the method can step from here. Otherwise there is no basis, and reduced is stale.
	usable bool
	// changed says that the basis does not continue the anchor's.
	changed              bool
	reduced, multipliers []float64
	gradientNorm         float64
}

func (l *linearisation) deficient() bool { return l.rank.Kept < len(l.aside) }

// restoration writes -A⁻c to dst.
func (l *linearisation) restoration(dst, c []float64) {
	l.basis.Solve(dst, c)
	vec.Scale(dst, -1, dst)
}

// estimate writes to dst the multipliers -A⁻ᵀv that balance the gradient v.
func (l *linearisation) estimate(dst, v []float64) {
	l.basis.SolveTransposed(dst, v)
	for i := range dst {
		dst[i] = 0 - dst[i] // unlike negation, this leaves no -0
	}
}

// lagrangianGradient writes ∇f + Aᵀ·multipliers to dst.
func (l *linearisation) lagrangianGradient(dst, multipliers []float64) {
	l.jac.TransposedProduct(dst, multipliers)
	vec.Add(dst, dst, l.gradient)
}

// keptNorm returns the 1-norm of the constraints at p that are not set aside.
func (l *linearisation) keptNorm(p *point) float64 {
	if !l.deficient() {
		return p.violation
	}
	norm := 0.0
	for i, value := range p.c {
		if !l.aside[i] {
			norm += math.Abs(value)
		}
	}
	return norm
}

// sizes returns Σ|Aᵢⱼxⱼ| over all rows, and over those that are kept.
func (l *linearisation) sizes(x []float64) (all, kept float64) {
	for i, aside := range l.aside {
		row := 0.0
		columns, values := l.jac.Row(i)
		for e, j := range columns {
			row += math.Abs(float64(values[e] * x[j]))
		}
		all += row
		if !aside {
			kept += row
		}
	}
	return all, kept
}

// forget marks the measures as unknown.
func (l *linearisation) forget() {
	l.usable, l.gradientNorm = false, math.NaN()
	for i := range l.multipliers {
		l.multipliers[i] = math.NaN()
	}
}

// spare returns the linearisation that is not the anchor.
func (it *Iterator) spare() *linearisation {
	if it.anchor == &it.pair[0] {
		return &it.pair[1]
	}
	return &it.pair[0]
}

func (it *Iterator) anchorBasis() basis.Basis {
	if it.anchor == nil {
		return nil
	}
	return it.anchor.basis
}

// differentiate evaluates the derivatives at x into it.next, and reports whether they are finite.
func (it *Iterator) differentiate(x []float64) bool {
	it.problem.Gradient(it.next.gradient, x)
	it.counters.Linearisations++
	if it.m > 0 {
		it.constrainer.Jacobian(it.next.jac, x)
	}
	return scalar.Finite(vec.NormInf(it.next.gradient)) && scalar.Finite(vec.NormInf(it.next.jac.Values))
}

// takeDerivatives returns the spare linearisation, with the derivatives from it.next.
func (it *Iterator) takeDerivatives() *linearisation {
	l := it.spare()
	l.derivatives, it.next = it.next, l.derivatives
	return l
}

// factor factorises the Jacobian without the rows that known marks, if it is not nil.
func (it *Iterator) factor(l *linearisation, known []bool, tolerance float64) {
	clear(l.aside)
	copy(l.aside, known)
	l.rank = l.basis.Factor(l.jac, l.aside, tolerance, it.anchorBasis())
}

// span forms the basis and the reduced gradient.
func (it *Iterator) span(l *linearisation) {
	l.changed = l.basis.Span(it.anchorBasis())
	l.reduced = dense.Resize(l.reduced, it.n-l.rank.Kept)
	l.basis.Reduce(l.reduced, l.gradient)
	l.gradientNorm = vec.Norm(l.reduced)
}

// lineariseAfresh is linearise for a point that no search has seen.
func (it *Iterator) lineariseAfresh() {
	if it.differentiate(it.y.x) {
		it.linearise()
		return
	}
	it.at = it.takeDerivatives()
	it.at.forget()
	it.failure = it.nonFinite()
}

// linearise makes it.at the linearisation at the current point, whose derivatives are in it.next.
func (it *Iterator) linearise() {
	l := it.takeDerivatives()
	it.at = l
	l.usable = it.factorConstraints(l) && it.n-l.rank.Kept <= it.mostFree
	l.size, l.keptSize = l.sizes(it.y.x)
	if l.usable {
		if l.rank.Kept < it.m { // dependent constraints enlarge the null space
			it.reserve(it.n - l.rank.Kept)
		}
		it.span(l)
		if it.anchor != nil && it.anchor.rank.Kept != l.rank.Kept {
			it.penalty.weight = 0 // the multipliers of another set of constraints say nothing about these
		}
		it.anchor, it.basisChanged = l, it.basisChanged || l.changed
	}
	l.estimate(l.multipliers, l.gradient)
	if !l.usable {
		l.lagrangianGradient(it.arc.u, l.multipliers)
		l.gradientNorm = vec.Norm(it.arc.u)
	}
	if !scalar.Finite(l.gradientNorm) || !scalar.Finite(vec.NormInf(l.multipliers)) || !scalar.Finite(l.size) {
		l.forget()
		it.failure = it.nonFinite()
	}
}

// lineariseTangentPoint linearises at the end of a tangent step, with the constraints and the basis of the current
// point. It returns nil when the derivatives are not finite or the basis cannot be continued.
func (it *Iterator) lineariseTangentPoint(x []float64) *linearisation {
	if !it.differentiate(x) {
		return nil
	}
	l := it.takeDerivatives()
	it.factor(l, it.at.aside, dependence)
	if l.rank.Kept != it.at.rank.Kept {
		return nil
	}
	it.span(l)
	if l.changed || !scalar.Finite(l.gradientNorm) {
		return nil
	}
	return l
}
