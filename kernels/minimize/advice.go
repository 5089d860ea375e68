package minimize

import (
	"fmt"
	"math"

	"github.com/optsweep/optsweep/internal/stoprule"
	"github.com/optsweep/optsweep/kernels/option"
)

// remarks says how far from converging the run ended, and what else the user should know.
func (r *run) remarks(status Status) (text string) {
	add := func(remark string) {
		if remark != "" {
			text += "; " + remark
		}
	}
	if r.hasIterate && status != Converged && status != Unbounded {
		add(r.shortfall())
	}
	add(r.obstacle)
	switch {
	case r.degenerate:
		add("this is a degenerate solution, where the gradient of a constraint vanishes and no multipliers exist")
	case r.atFloor:
		add("this is a local minimum, as closely as rounding allows")
		add(r.outOfReach())
	case status == Converged:
		add(r.tooEasy())
	}
	if r.projected > 0 {
		add(fmt.Sprintf("the start was projected onto the bounds, in %d of %d variables", r.projected, r.n))
	}
	return text
}

// outOfReach proposes a rule that a run at the floor would have met, with a margin for other methods.
func (r *run) outOfReach() string {
	const margin, leastFall = 10, 1e-4
	if r.tolerance() == 0 || r.settings.Stop.Distance != nil {
		return ""
	}
	name, bound := "relative_gradient", margin*r.best.gradientNorm/r.startGradient
	if !(bound <= leastFall) {
		name, bound = "gradient", margin*r.residual(&r.best, r.best.gradientNorm)
	}
	rule := stoprule.Rule{Key: name, Bound: option.Format(powerOfTenFrom(bound))}
	return rule.Advice() + ", or centre and rescale the variables"
}

// tooEasy warns of an absolute rule that was met while the gradient was still much as at the start.
func (r *run) tooEasy() string {
	stop, norm := &r.settings.Stop, r.best.gradientNorm
	absolute := stop.Gradient != nil && norm <= *stop.Gradient || stop.GradientMax != nil && r.best.gradientMax <= *stop.GradientMax
	if !absolute || r.m > 0 || !(norm > leastGradientFall*r.startGradient) {
		return ""
	}
	return fmt.Sprintf("the gradient was only %.3g at the start, so unless that is near the answer %s",
		r.startGradient, stoprule.ForTinyValues.Advice())
}

// powerOfTenFrom returns the least power of ten that is not below x.
func powerOfTenFrom(x float64) float64 {
	exponent := -300
	for math.Pow10(exponent) < x {
		exponent++
	}
	return math.Pow10(exponent)
}
