package minimize

import (
	"fmt"
	"strconv"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

// rule is a measure beside its bound. A nil bound leaves it off.
type rule struct {
	name  string
	value float64
	bound *float64
}

func (t rule) holds() bool { return t.bound != nil && t.value <= *t.bound }

// firstHolding allocates only when a rule holds, which ends the run.
func firstHolding(rules ...rule) *rule {
	for _, t := range rules {
		if t.holds() {
			return new(t)
		}
	}
	return nil
}

// stationary returns a rule on the gradient that holds at p, or nil. A residual of exactly 0 needs no rule.
func (r *run) stationary(p *point) *rule {
	stop, residual := &r.settings.Stop, r.residual(p, p.gradientNorm)
	switch {
	case r.m == 0 && !r.feasible(p):
		return nil
	case stop.Gradient != nil && residual <= *stop.Gradient:
		return &rule{r.residualName(), residual, stop.Gradient}
	case residual == 0:
		return &rule{r.residualName(), residual, new(0.0)}
	}
	if stop.GradientMax != nil && r.residual(p, p.gradientMax) <= *stop.GradientMax {
		return &rule{r.residualName() + " in the largest component", r.residual(p, p.gradientMax), stop.GradientMax}
	}
	if stop.RelativeGradient == nil || !r.feasible(p) {
		return nil
	}
	share := p.gradientNorm / r.startGradient
	if p.gradientNorm == 0 {
		share = 0
	}
	return firstHolding(rule{"|g|/|g0|", share, stop.RelativeGradient})
}

// converged applies the stop rules to p. Those on step and change of f apply only after a move.
func (r *run) converged(p *point, moved bool) *ending {
	stop, passed := &r.settings.Stop, r.stationary(p)
	if o := r.observer; passed == nil && moved && o != nil && r.feasible(p) {
		passed = firstHolding(rule{"step", o.stepNorm, stop.Step}, rule{"change of f", o.valueChange, stop.FChange},
			rule{"relative change of f", o.relativeChange, stop.RelativeFChange})
	}
	if passed == nil {
		return nil
	}
	near := ""
	if stop.Distance != nil {
		distance := vec.Distance(p.x, r.settings.Minimizer)
		if distance > *stop.Distance {
			return nil
		}
		near = fmt.Sprintf("; distance to the minimiser %.3g <= %g", distance, *stop.Distance)
	}
	return &ending{status: Converged, message: comparison(passed.name, passed.value, " <= ", *passed.bound) + near}
}

// comparison is the format "%s = %.3g%s%g". Nearly every run's message has one, and fmt is a tenth of a tiny run.
func comparison(name string, value float64, relation string, bound float64) string {
	text := append(make([]byte, 0, 64), name...)
	text = strconv.AppendFloat(append(text, " = "...), value, 'g', 3, 64)
	text = strconv.AppendFloat(append(text, relation...), bound, 'g', -1, 64)
	return string(text)
}

// tolerance returns the gradient's norm at which the run is sure to converge, or 0 if no rule is on the gradient.
func (r *run) tolerance() float64 {
	stop := &r.settings.Stop
	tolerance := stop.largestComponent()
	if stop.Gradient != nil {
		tolerance = max(tolerance, *stop.Gradient)
	}
	if stop.RelativeGradient != nil && scalar.Finite(r.startGradient) {
		tolerance = max(tolerance, *stop.RelativeGradient*r.startGradient)
	}
	return tolerance
}

func (s *Stop) largestComponent() float64 {
	if s.GradientMax == nil {
		return 0
	}
	return *s.GradientMax
}

// shortfall sets the best point's measures beside their thresholds.
func (r *run) shortfall() string {
	stop, best := &r.settings.Stop, &r.best
	residual := r.residual(best, best.gradientNorm)
	var text string
	switch largest := r.residual(best, best.gradientMax); {
	case best.known&knownGradient == 0:
		text = "the gradient was not measured"
	case stop.Gradient != nil && residual > *stop.Gradient:
		text = comparison(r.residualName(), residual, " > ", *stop.Gradient)
	case stop.GradientMax != nil && largest > *stop.GradientMax:
		text = fmt.Sprintf("%s = %.3g, and in the largest component %.3g > %g", r.residualName(), residual, largest, *stop.GradientMax)
	default:
		text = fmt.Sprintf("%s = %.3g", r.residualName(), residual)
	}
	if stop.Distance != nil {
		if distance := vec.Distance(best.x, r.settings.Minimizer); distance > *stop.Distance {
			text += fmt.Sprintf(", distance to the minimiser %.3g > %g", distance, *stop.Distance)
		}
	}
	return text
}
