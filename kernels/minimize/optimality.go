package minimize

import (
	"context"
	"math"

	"github.com/optsweep/optsweep/kernels/internal/factor"
	"github.com/optsweep/optsweep/kernels/internal/kkt"
)

// Verdict says what the gradient and the Hessian's eigenvalues show a point to be. Under bounds or constraints
// the Hessian is the Lagrangian's, on the tangent space of those that bind. An eigenvalue counts as zero
// within 1e-8·max(1, ‖Hessian‖), or 1e-5 times that size when the Hessian comes from finite differences.
type Verdict string

// The verdicts.
const (
	NotStationary Verdict = "not stationary" // the gradient is above its tolerance
	Minimum       Verdict = "minimum"        // all eigenvalues are positive: a strict local minimum
	Maximum       Verdict = "maximum"        // all are negative: a strict local maximum
	Saddle        Verdict = "saddle"         // some are positive and some negative
	NotMinimum    Verdict = "not a minimum"  // some are negative and the rest zero
	Inconclusive  Verdict = "inconclusive"   // the least is zero, or its sign costs too much to find
)

// The work of a verdict is bounded by counts of operations, not by time, so that every machine gives the same one.
const (
	// refiningOperations may be spent on more digits of the eigenvalues, and decidingOperations on one
	// factorisation that settles a sign.
	refiningOperations, decidingOperations = 1e9, 3e10
	// rowOperations is what a row costs a product or a factorisation beyond its arithmetic.
	rowOperations = 50
)

// secondOrder classifies the returned point and estimates the extreme eigenvalues of its curvature, which are NaN if
// that is not finite or no move is open. They are exact to rounding on small problems; on large ones they err
// towards the middle of the spectrum, which never makes the verdict wrong. Its evaluations are not counted.
func (r *run) secondOrder() (verdict Verdict, least, greatest float64) {
	// A full matrix of this many entries takes decidingOperations to factor.
	const mostEntries = 10_000_000
	verdict, least, greatest = Inconclusive, math.NaN(), math.NaN()
	_ = guarded(func() error { // a malformed matrix leaves the verdict inconclusive
		e := newEvaluator(context.Background(), r.model, r.best.x, r.memory)
		c, ok := r.curvatureAt(e, r.returnedPoint(e), mostEntries)
		if ok && c.n == 0 {
			verdict = Minimum
		} else if spectrum, zero, found := c.bracketSpectrum(r.memory); ok && found {
			verdict, least, greatest = classify(spectrum, zero), spectrum.Least.Hi, spectrum.Greatest.Lo
		}
		verdict = withLimits(verdict, c.space)
		return nil
	})
	if r.degenerate { // the eigenvalues belong to multipliers that mean nothing
		return Minimum, math.NaN(), math.NaN()
	}
	tolerance := DefaultGradient
	if bound := r.settings.Stop.Gradient; bound != nil && *bound > 0 {
		tolerance = *bound
	}
	if !(r.residual(&r.best, r.best.gradientNorm) <= tolerance) && !r.atFloor {
		verdict = NotStationary
	}
	return verdict, least, greatest
}

// returnedPoint evaluates through e what the tangent space at the returned point depends on.
func (r *run) returnedPoint(e *evaluator) *point {
	if r.conditions == nil {
		return &r.best
	}
	p := r.newPoint(nil, make([]float64, r.n))
	p.copyFrom(&r.best)
	p.jacobian = e.NewJacobian()
	e.Gradient(p.g, p.x)
	e.Constraints(p.c, p.x)
	e.Jacobian(p.jacobian, p.x)
	r.conditions.Check(p.kkt(), p.multipliers)
	return p
}

// withLimits corrects the verdict on a tangent space for the inequalities and bounds. Moving off one that binds
// raises f, and one that does not bind may still block the moves along which f falls.
func withLimits(verdict Verdict, space *kkt.Tangent) Verdict {
	switch {
	case space == nil || verdict == Minimum:
		return verdict
	case space.Weak:
		return Inconclusive
	case space.Strict && verdict == Maximum:
		return Saddle
	}
	return verdict
}

func classify(s factor.Spectrum, zero float64) Verdict {
	switch {
	case s.Least.Lo >= zero:
		return Minimum
	case s.Greatest.Hi <= -zero:
		return Maximum
	case s.Least.Hi <= -zero && s.Greatest.Lo >= zero:
		return Saddle
	case s.Least.Hi <= -zero:
		return NotMinimum
	}
	return Inconclusive
}

// bracketSpectrum runs Lanczos's method and then, if the Hessian can be factored, bisects by inertia. It also
// returns the size below which an eigenvalue counts as zero.
func (c curvature) bracketSpectrum(memory *footprint) (s factor.Spectrum, zero float64, ok bool) {
	if c.n == 0 {
		return s, 0, false
	}
	overhead := float64(rowOperations * float64(c.n))
	productCost, factorCost := overhead, math.Inf(1)
	var plan factor.CholeskyPlan
	if c.matrix != nil {
		productCost += float64(4 * len(c.matrix.Values))
		plan = factor.PlanCholesky(c.matrix)
		if int64(16*len(c.matrix.Values)+8*c.n)+plan.Bytes() <= memory.limit {
			factorCost = plan.Operations() + overhead
		}
	}
	if c.space != nil && c.space.Projects() {
		productCost += float64(2 * rowOperations * len(c.space.Rows.Values))
	}
	factorable := factorCost <= decidingOperations
	steps := 300.0
	if factorable {
		steps = 30
	}
	steps = min(max(steps, refiningOperations/productCost), 10*steps)
	if s, ok = factor.Lanczos(c.n, c.product, int(steps)); !ok {
		return s, 0, false
	}
	share := 1e-8
	if !c.exact {
		share = 1e-5
	}
	if !factorable {
		return s, share * max(1, s.Norm()), true
	}
	memory.add(plan.Bytes())
	cholesky := plan.New()
	s.Narrow(cholesky, c.matrix, int(min(100, refiningOperations/factorCost)))
	zero = share * max(1, s.Norm())
	s.Split(cholesky, c.matrix, zero)
	s.Split(cholesky, c.matrix, -zero)
	return s, zero, true
}
