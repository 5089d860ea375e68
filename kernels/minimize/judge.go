package minimize

import (
	"fmt"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/vec"
)

const (
	// feasibility bounds the constraints wherever the rule on the gradient does not.
	feasibility = 1e-6
	// An iterate this near the best one, relatively, in f or in x, differs from it by little more than rounding.
	nearInValue, nearInPlace = 1e-12, 1e-13
	// A run stalls after leastPatience fruitless iterations plus one for every patienceShare that it has made:
	// the gradient's norm falls erratically, and the longer a problem takes the longer its plateaus are.
	leastPatience, patienceShare = 30, 4
)

// verdicts is what the loop remembers from one iterate to the next.
type verdicts struct {
	startGradient, leastResidual float64
	// fruitless counts the iterates, since the last new low of f or of the gradient, that were near the best.
	fruitless int
}

func (p *point) violation() float64 { return max(0, p.constraintNorm-p.constraintRounding) }

// residual is what the stop rule on the gradient bounds.
func (p *point) residual() float64 { return p.gradientNorm + p.violation() }

// better orders points by feasibility, then f, then gradient.
func (p *point) better(than *point) bool {
	if mine, theirs := p.violation(), than.violation(); mine != theirs && max(mine, theirs) > feasibility {
		return mine < theirs
	}
	return p.f < than.f || p.f == than.f && p.gradientNorm < than.gradientNorm
}

// judge looks at the current iterate and returns the run's ending, if this is it.
func (r *run) judge() *ending {
	moved := r.unjudged && r.iterations > 0
	r.unjudged = false
	r.complete()
	if r.observer != nil {
		r.observer.observe(r)
	}
	if end := r.nonFinite(); end != nil {
		r.copyBest(r.trial.x)
		return end
	}
	r.remember()
	if end := r.converged(moved); end != nil {
		return end
	}
	if r.at.violation() <= feasibility && r.at.f < r.eval.floor {
		return endWith(Unbounded, "f fell to %.3g, below %.3g", r.at.f, r.eval.floor)
	}
	if idle := r.verdicts.fruitless; idle > r.patience+r.iterations/patienceShare {
		return endWith(Stalled, "%d iterations lowered neither f nor the gradient beyond rounding", idle)
	}
	return nil
}

func (r *run) nonFinite() *ending {
	at := r.at
	if finite(at.f) && finite(at.residual()) && finite(vec.NormInf(at.x)) {
		return nil
	}
	where := "at the start"
	if r.iterations > 0 {
		where = fmt.Sprintf("at iteration %d", r.iterations)
	}
	notFinite := func(x float64) bool { return !finite(x) }
	if i := slices.IndexFunc(at.x, notFinite); i >= 0 {
		return endWith(NonFinite, "x[%d] = %v %s", i+1, at.x[i], where)
	}
	switch i := slices.IndexFunc(at.g, notFinite); {
	case !finite(at.f):
		return endWith(NonFinite, "f = %v %s", at.f, where)
	case !finite(at.constraintNorm):
		return endWith(NonFinite, "the constraints' norm is %v %s", at.constraintNorm, where)
	case i >= 0:
		return endWith(NonFinite, "component %d of the gradient is %v %s", i+1, at.g[i], where)
	}
	return endWith(NonFinite, "the gradient's norm is %v %s", at.gradientNorm, where)
}

// remember keeps the best iterate, the history and the count that detects a stall.
func (r *run) remember() {
	at, v := r.at, &r.verdicts
	if r.best.x == nil {
		v.startGradient, v.leastResidual = at.gradientNorm, math.Inf(1)
	}
	if at.violation() <= feasibility {
		r.eval.history.add(r.eval.spent(), at.f)
	}
	improved := r.best.x == nil || at.better(&r.best)
	if !improved {
		r.copyBest(r.trial.x)
	}
	switch {
	case improved || at.residual() < v.leastResidual:
		v.fruitless = 0
	case math.Abs(at.f-r.best.f) <= nearInValue*math.Abs(at.f),
		vec.Distance(at.x, r.best.x) <= nearInPlace*vec.Norm(at.x):
		v.fruitless++
	}
	v.leastResidual = min(v.leastResidual, at.residual())
	switch {
	case improved && r.copiesLate && r.best.x != nil:
		r.best.f, r.best.gradientNorm, r.bestUncopied = at.f, at.gradientNorm, true
	case improved:
		r.best.copyFrom(at)
	}
}

// copyBest makes the copy that remember put off, from where the best point now is.
func (r *run) copyBest(x []float64) {
	if r.bestUncopied {
		copy(r.best.x, x)
		r.bestUncopied = false
	}
}

// converged applies the stop rules to r.at. Those on step and change of f apply only after a move.
func (r *run) converged(moved bool) *ending {
	stop, at := &r.settings.Stop, r.at
	var name string
	var value, bound float64
	within := func(n string, v float64, b *float64) bool {
		if b == nil || !(v <= *b) {
			return false
		}
		name, value, bound = n, v, *b
		return true
	}
	zero := 0.0
	passed := within(r.residualName(), at.residual(), stop.Gradient) || within(r.residualName(), at.residual(), &zero)
	if !passed && stop.GradientMax != nil {
		largest := at.residual()
		if r.eval.feasible {
			largest = vec.NormInf(at.g)
		}
		passed = within("max "+r.residualName(), largest, stop.GradientMax)
	}
	if !passed && at.violation() <= feasibility {
		share := 0.0
		if at.gradientNorm > 0 {
			share = at.gradientNorm / r.verdicts.startGradient
		}
		passed = within("|g|/|g0|", share, stop.RelativeGradient) || moved && r.observer != nil &&
			(within("step", r.observer.stepNorm, stop.Step) || within("change of f", r.observer.valueChange, stop.FChange) ||
				within("relative change of f", r.observer.relativeChange, stop.RelativeFChange))
	}
	if !passed {
		return nil
	}
	near := ""
	if stop.Distance != nil {
		distance := vec.Distance(at.x, r.settings.Minimizer)
		if distance > *stop.Distance {
			return nil
		}
		near = fmt.Sprintf("; distance to the minimiser %.3g <= %g", distance, *stop.Distance)
	}
	return endWith(Converged, "%s = %.3g <= %g%s", name, value, bound, near)
}

func (r *run) residualName() string {
	if r.eval.feasible {
		return "|g|"
	}
	return "|g| + |c|"
}

// conclude judges a move that the ending cut short, and says how far from converging a run ended.
func (r *run) conclude(end *ending) *ending {
	if end.cancelled != nil || end.status == Skipped || end.status == Converged {
		return end
	}
	if r.unjudged && r.at.known != 0 || r.unjudged && r.best.x != nil {
		if r.best.x != nil {
			r.iterations++
		}
		if last := r.judge(); last != nil && (last.status == Converged || r.best.x == nil) {
			return last
		}
	}
	if end.settled && r.observer != nil {
		r.observer.stepNorm, r.observer.valueChange, r.observer.relativeChange = 0, 0, 0
		if last := r.converged(true); last != nil {
			return last
		}
	}
	if r.best.x == nil || end.status == Unbounded {
		return end
	}
	return endWith(end.status, "%s; %s", end.message, r.shortfall())
}

// shortfall sets the returned point's measures beside their thresholds.
func (r *run) shortfall() string {
	stop := &r.settings.Stop
	text := fmt.Sprintf("%s = %.3g", r.residualName(), r.best.residual())
	if stop.Gradient != nil && r.best.residual() > *stop.Gradient {
		text += fmt.Sprintf(" > %g", *stop.Gradient)
	}
	if stop.Distance != nil {
		if distance := vec.Distance(r.best.x, r.settings.Minimizer); distance > *stop.Distance {
			text += fmt.Sprintf(", distance to the minimiser %.3g > %g", distance, *stop.Distance)
		}
	}
	return text
}
