package constrained

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

// roundingMargin times the unit roundoff times the size of a sum's terms bounds its rounding in practice.
const roundingMargin = 10

// arc is the curve y + ρu + ρᵃw that a search follows.
type arc struct {
	u, w  []float64
	shape shape
	// slope is the derivative of f along u.
	slope float64
	// late says that u is tangent, so that only w lowers the violation.
	late bool
	// multiplierNorm is the largest of the multipliers that go with the step.
	multiplierNorm float64
}

type shape int

const (
	straight    shape = iota // w is unused
	correctable              // straight, with a second-order correction for the unit step
	curved
)

// tangentArc makes u the tangent step, along which f has the given slope. The caller sets w.
func (it *Iterator) tangentArc(t []float64, slope float64) {
	a := &it.arc
	copy(a.u, t)
	a.shape, a.slope, a.late, a.multiplierNorm = curved, slope, true, vec.NormInf(it.at.multipliers)
}

// restoringArc completes an arc whose u, already set, meets the linearised constraints.
func (it *Iterator) restoringArc(shape shape, multipliers []float64) {
	a := &it.arc
	a.shape, a.slope, a.late, a.multiplierNorm = shape, vec.Dot(it.at.gradient, a.u), false, vec.NormInf(multipliers)
}

// fullLength returns e = ‖u + w‖, whatever ρ was accepted. It overwrites u, so the search must be over.
func (a *arc) fullLength() float64 {
	vec.Add(a.u, a.u, a.w)
	return vec.Norm(a.u)
}

// penalty is the weight p in the merit function f + p‖c‖₁.
type penalty struct {
	weight    float64
	lowerings int
}

// adjustPenalty keeps p above the multipliers by the rule of Mayne and Polak. A p that is far too large forces short
// steps along curved constraints, so it may also fall, though only so often that it still settles.
func (it *Iterator) adjustPenalty(multiplierNorm float64) {
	const excess, mostLowerings = 10, 20
	p, needed := &it.penalty, multiplierNorm+it.options.PenaltyMargin
	switch {
	case p.weight < needed:
		p.weight = max((1+it.options.PenaltyGrowth)*p.weight, needed)
	case it.options.Additions.PenaltyDecrease && p.weight > excess*needed && p.lowerings < mostLowerings:
		p.weight = 2 * needed
		p.lowerings++
	}
}

func (it *Iterator) merit(p *point) float64 {
	return p.f + float64(it.penalty.weight*it.at.keptNorm(p))
}

// meritRounding bounds the rounding in the merit function. With many constraints that of p‖c‖₁ exceeds the last decreases.
func (it *Iterator) meritRounding() float64 {
	return float64(roundingMargin * unitRoundoff * (math.Abs(it.y.f) + float64(it.penalty.weight*it.at.keptSize)))
}

// bend returns ρᵃ.
func (it *Iterator) bend(rho float64) float64 {
	if it.options.ArcExponent == 2 {
		return float64(rho * rho)
	}
	return scalar.Pow(rho, it.options.ArcExponent)
}

// moveTrial puts the trial at y + rho·u and reports whether that differs from y.
func (it *Iterator) moveTrial(rho float64, u []float64) bool {
	vec.AddScaled(it.trial.x, it.y.x, rho, u)
	return !slices.Equal(it.trial.x, it.y.x)
}

// search backtracks along it.arc until the merit function falls enough, and leaves the point in it.trial.
func (it *Iterator) search() bool {
	a, o := &it.arc, &it.options
	if !scalar.Finite(a.multiplierNorm) {
		return false
	}
	it.adjustPenalty(a.multiplierNorm)
	// The predicted change is ρ·first + ρᵃ·second. It takes c at y: with c at the end of the tangent step, a large
	// penalty would reject unit steps however near the solution.
	violation, before := it.at.keptNorm(&it.y), it.merit(&it.y)
	first, second := a.slope-float64(it.penalty.weight*violation), 0.0
	if a.late {
		first, second = a.slope, -(it.penalty.weight-a.multiplierNorm)*violation
	}
	slack := 0.0
	if o.Additions.RoundingSlack {
		slack = it.meritRounding()
	}
	rho := 1.0
	for range o.Backtracks + 1 {
		bend := it.bend(rho)
		moved := it.moveTrial(rho, a.u)
		if a.shape == curved {
			vec.Axpy(it.trial.x, bend, a.w)
			moved = !slices.Equal(it.trial.x, it.y.x)
		}
		if !moved {
			break
		}
		bound := before + float64(o.Decrease*(float64(rho*first)+float64(bend*second))) + slack
		if it.acceptable(bound) || rho == 1 && a.shape == correctable && it.correct() && it.acceptable(bound) {
			it.stepLength = rho
			if rho == 1 {
				it.counters.UnitSteps++
			}
			if !a.late {
				bend = rho
			}
			it.watchStep(bend, before-it.merit(&it.trial))
			return true
		}
		rho *= o.Shrink
	}
	return false
}

// acceptable evaluates the trial and judges it. The cap is for problems on which the merit function has no lower bound.
func (it *Iterator) acceptable(bound float64) bool {
	return it.evaluate(&it.trial) && it.merit(&it.trial) <= bound &&
		(!it.options.Additions.ViolationCap || it.trial.violation <= max(it.violationCap, it.y.violation)) &&
		it.differentiate(it.trial.x)
}

// correct restores the constraints at a rejected unit step, against the Maratos effect. It reports whether the
// corrected trial is worth judging.
func (it *Iterator) correct() bool {
	if !it.options.Additions.Correction || it.m == 0 || !scalar.Finite(it.trial.violation) {
		return false
	}
	a := &it.arc
	it.restore(a.w, it.at, it.trial.c)
	if !(vec.Norm(a.w) <= vec.Norm(a.u)) {
		return false
	}
	vec.Add(it.trial.x, it.trial.x, a.w)
	return !slices.Equal(it.trial.x, it.y.x)
}
