package minimize

import (
	"errors"
	"math"

	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// feasibility bounds the constraints wherever the rule on the gradient does not.
const feasibility = 1e-6

// measure brings r.judged up to date with r.at. Under noise that takes the true values there, while r.at keeps what
// the method has seen.
func (r *run) measure() {
	at := r.at
	if r.eval.noise == nil {
		r.judged = at
	}
	if at.known&knownMeasures != 0 {
		return
	}
	if r.eval.noise == nil {
		r.complete(at)
		return
	}
	truth := r.judged
	truth.copyFrom(at)
	copy(truth.c, at.c)
	truth.known, truth.jacobian = at.known&^knownBoth, at.jacobian
	r.complete(truth)
	at.known, at.measures = at.known|knownMeasures, truth.measures
	switch {
	case at.known&knownGradient == 0 || r.m > 0:
	case r.conditions != nil:
		at.gradientNorm = r.conditions.Check(at.kkt(), nil).Gradient
	default:
		at.gradientNorm = vec.Norm(at.g)
	}
}

// gradientIsFinite has the judge look early at a point whose gradient the method has not asked for, so that it can
// still be rejected.
func (r *run) gradientIsFinite() bool {
	r.measure()
	return r.judged.isFinite(r.judged.known & knownGradient)
}

// complete evaluates what the judge needs at p and the method did not, and sets p's measures.
func (r *run) complete(p *point) {
	if p.known&knownValue == 0 {
		p.f = r.check.Value(p.x)
	}
	if r.m > 0 && p.known&knownConstraints == 0 {
		r.check.Constraints(p.c, p.x)
	}
	p.known |= knownValue | knownConstraints | knownMeasures
	if p.known&knownGradient == 0 && !r.differentiate(p) {
		p.measures = measures{gradientNorm: math.NaN(), gradientMax: math.NaN()}
		if r.conditions != nil {
			p.constraintNorm = r.conditions.Variables.Violation(p.x) + r.conditions.Rows.Violation(p.c)
		}
		return
	}
	p.known |= knownGradient
	switch {
	case r.conditions == nil:
		if p.known&knownNorm == 0 {
			p.gradientNorm = vec.Norm(p.g)
		}
		if r.settings.Stop.GradientMax != nil {
			p.gradientMax = vec.NormInf(p.g)
		}
	case r.m == 0:
		r.setMeasures(p, r.conditions.Check(p.kkt(), nil))
	default:
		r.measureRows(p)
	}
}

// differentiate evaluates the gradient at p, and reports whether it did. Differences are real calls that come out of
// the budget, so for a method that asks for no gradients they are taken only where they may end the run.
func (r *run) differentiate(p *point) bool {
	if !r.check.differenced {
		r.check.Gradient(p.g, p.x)
		return true
	}
	worthwhile := r.concluding || r.eval.askedGradient || r.mayBeStationary(p)
	if !worthwhile || r.check.left() < 2*r.n {
		return false
	}
	r.check.armed = true
	defer func() { r.check.armed = false }()
	return guarded(func() error { r.check.Gradient(p.g, p.x); return nil }) == nil
}

// mayBeStationary looks at the slope of f along the move from the best point, which a small gradient bounds. It
// also holds the judge's calls to a fifth of the method's.
func (r *run) mayBeStationary(p *point) bool {
	const margin, share = 10, 5
	if r.best.x == nil {
		return r.settings.Stop.RelativeGradient != nil
	}
	tolerance := max(r.tolerance(), r.settings.Stop.largestComponent()*math.Sqrt(float64(r.n)))
	flat := math.Abs(p.f-r.best.f) <= margin*tolerance*vec.Distance(p.x, r.best.x)
	return flat && share*r.check.spent() <= r.eval.spent()
}

// measureRows checks the method's multipliers, or estimates them if it gave none.
func (r *run) measureRows(p *point) {
	if p.known&knownJacobian == 0 {
		if r.jacobian == nil {
			r.jacobian = r.check.NewJacobian()
		}
		p.jacobian = r.jacobian
		r.check.Jacobian(p.jacobian, p.x)
	}
	// A built-in method brings multipliers from its first step on, so a large start is not worth a factorisation.
	const smallStart = 10_000
	given := p.known&knownMultipliers != 0
	if !given && r.method.Run == nil && r.iterations == 0 && r.settings.Stop.RelativeGradient == nil && r.n*r.m > smallStart {
		clear(p.multipliers)
		given = true
	}
	if given {
		found := r.conditions.Check(p.kkt(), p.multipliers)
		r.setMeasures(p, found)
		if r.features&problem.Restrictions != problem.Equalities || r.stationary(p) == nil || !kkt.RestsOnViolation(p.kkt(), p.multipliers, found) {
			return
		}
	} else {
		copy(p.multipliers, r.estimated)
	}
	r.estimate(p)
}

// estimate replaces the multipliers at p by the best that there are. No verdict depends on those of a point that is
// not feasible, so they get little work.
func (r *run) estimate(p *point) {
	rounds := 2
	if r.conditions.Rows.Violation(p.c) <= max(feasibility, r.tolerance()) || r.concluding {
		rounds = 30
	}
	found, err := r.conditions.Estimate(p.kkt(), p.multipliers, rounds)
	if memory, ok := errors.AsType[*kkt.MemoryError](err); ok {
		panic(overLimit("judging the iterates", memory.Bytes, r.settings.MemoryLimit))
	} else if err != nil {
		found = r.conditions.Check(p.kkt(), p.multipliers)
	}
	r.setMeasures(p, found)
	r.estimated = append(r.estimated[:0], p.multipliers...)
}

func (r *run) setMeasures(p *point, m kkt.Measures) {
	p.measures = measures{
		gradientNorm: m.Gradient, gradientMax: m.GradientMax,
		constraintNorm: m.Violation, constraintRounding: m.Rounding, penalty: 2 * m.Shift,
	}
	if r.countsRounding {
		p.constraintRounding = 0
	}
}

// feasible reports whether f at p counts as a result. Bounds alone are easy to keep, and are held exactly.
func (r *run) feasible(p *point) bool {
	if r.m == 0 {
		return p.constraintNorm == 0
	}
	return p.violation() <= feasibility
}

// residual joins a norm of the gradient with the violation at p, into what a stop rule bounds.
func (r *run) residual(p *point, gradient float64) float64 {
	switch r.features & problem.Restrictions {
	case 0:
		return gradient
	case problem.Equalities:
		return gradient + p.violation()
	}
	return max(gradient, p.violation())
}

func (r *run) residualName() string {
	switch r.features & problem.Restrictions {
	case 0:
		return "|g|"
	case problem.Bounds:
		return "|P(x - g) - x|"
	case problem.Equalities:
		return "|g| + |c|"
	}
	return "the KKT error"
}
