package minimize

import (
	"context"
	"math"

	"github.com/optsweep/optsweep/kernels/internal/factor"
	"github.com/optsweep/optsweep/kernels/problem"
)

// Verdict says what the gradient and the Hessian's eigenvalues show a point to be. An eigenvalue counts as zero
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
	// assembledRows is the most for which a problem without a Hessian has one built from n products.
	assembledRows = 500
)

// secondOrder classifies x and estimates the Hessian's extreme eigenvalues, which are NaN if it is not finite.
// They are exact to rounding on small problems; on large ones they err towards the middle of the spectrum, which
// never makes the verdict wrong. Its evaluations are not counted.
func secondOrder(p problem.Problem, x []float64, stationary bool, memoryLimit int64) (verdict Verdict, least, greatest float64) {
	h := newHessian(newEvaluator(context.Background(), &problem.Model{Problem: p}, x))
	spectrum, zero, ok := bracketSpectrum(h, x, memoryLimit)
	verdict, least, greatest = Inconclusive, math.NaN(), math.NaN()
	if ok {
		verdict, least, greatest = classify(spectrum, zero), spectrum.Least.Hi, spectrum.Greatest.Lo
	}
	if !stationary {
		verdict = NotStationary
	}
	return verdict, least, greatest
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
func bracketSpectrum(h *hessian, x []float64, memoryLimit int64) (s factor.Spectrum, zero float64, ok bool) {
	n := len(x)
	overhead := float64(rowOperations * float64(n))
	productCost, factorCost := overhead, math.Inf(1)
	var plan factor.CholeskyPlan
	// A full matrix of this many entries takes decidingOperations to factor.
	const mostEntries = 10_000_000
	if (h.hasMatrix || n <= assembledRows) && h.bytes() <= memoryLimit && (h.entries() <= mostEntries || !h.hasProducts) {
		if h.allocate() != nil {
			return s, 0, false
		}
		productCost += float64(4 * len(h.matrix.Values))
		if plan = factor.PlanCholesky(h.matrix); h.bytes()+plan.Bytes() <= memoryLimit {
			factorCost = plan.Operations() + overhead
		}
	} else if h.hasMatrix && !h.hasProducts {
		h.useDifferences()
	}
	if !h.moveTo(x, nil) {
		return s, 0, false
	}

	factorable := factorCost <= decidingOperations
	steps := 300.0
	if factorable {
		steps = 30
	}
	steps = min(max(steps, refiningOperations/productCost), 10*steps)
	if s, ok = factor.Lanczos(n, h.product, int(steps)); !ok {
		return s, 0, false
	}
	share := 1e-8
	if !h.exact() {
		share = 1e-5
	}
	if !factorable {
		return s, share * max(1, s.Norm()), true
	}
	cholesky := plan.New()
	s.Narrow(cholesky, h.matrix, int(min(100, refiningOperations/factorCost)))
	zero = share * max(1, s.Norm())
	s.Split(cholesky, h.matrix, zero)
	s.Split(cholesky, h.matrix, -zero)
	return s, zero, true
}
