package linesearch

import (
	"math"

	"github.com/optsweep/optsweep/kernels/option"
)

var exactRule = definition{
	Info: Info{
		Name:    "exact",
		Summary: "minimises by slopes: in closed form on a quadratic, else by the secant or Newton iteration",
		Options: []option.Spec{
			firstOption,
			{Name: "form", Type: option.Choice("auto", "secant", "newton"), Default: "auto",
				Doc: "how to find a zero slope; auto takes the closed form on a quadratic and secant elsewhere"},
			{Name: "tolerance", Type: option.Between(0, 1), Default: 1e-10, Doc: c2Option.Doc},
			trialsOption,
		},
	},
	adopts: []string{"first"},
	build: func(v option.Values) Rule {
		form := v.Word("form")
		return &exact{form == "auto", form == "newton", v.Number("tolerance"), v.Int("trials")}
	},
}

// exact solves φ'(t) = 0. It doubles the step until it has a bracket, and bisects whenever the iteration leaves that
// or slows down. Newton's form takes a secant step where the curvature is unknown or not positive.
type exact struct {
	closedForm, newton bool
	tolerance          float64
	trials             int
}

// valueNoise is the relative rise in φ that exact puts down to rounding. It allows for sums of a million terms.
const valueNoise = 1e-10

func (r *exact) Search(line Line, origin Sample, first float64) (Sample, error) {
	if !descends(origin) {
		return origin, ErrNotDescent
	}
	curved, _ := line.(Curved)
	if r.closedForm && curved != nil && curved.IsQuadratic() {
		if curvature, known := curved.Curvature(0); known {
			return vertex(origin, curvature)
		}
	}
	if !r.newton {
		curved = nil
	}
	return r.iterate(line, curved, origin, usable(first))
}

// vertex returns the minimiser of a parabola.
func vertex(origin Sample, curvature float64) (Sample, error) {
	t := -origin.Slope / curvature
	switch {
	case curvature <= 0 || math.IsNaN(curvature):
		return origin, ErrCurvature
	case t == 0 || !finite(t):
		return origin, ErrRounding
	}
	return unevaluated(t), nil
}

func (r *exact) iterate(line Line, curved Curved, origin Sample, t float64) (Sample, error) {
	inf := math.Inf(1)
	lo, hi, previous := origin, unevaluated(inf), origin
	ceiling := origin.Value + float64(valueNoise*math.Abs(origin.Value))
	moves := [2]float64{inf, inf} // between trials, the last and the one before
	var back retreat
	for range r.trials {
		trial := sampleAt(line, t)
		low := whole(trial) && trial.Value <= ceiling
		switch {
		case runsAway(origin, trial):
			return trial, ErrUnbounded
		case low && math.Abs(trial.Slope) <= r.tolerance*-origin.Slope:
			return trial, nil
		case low && trial.Slope < 0:
			lo = trial
		default:
			hi = trial
		}
		if !finite(hi.Step) {
			if t, previous = float64(2*t), trial; !finite(t) {
				return lo, ErrUnbounded
			}
			continue
		}
		t = rootStep(curved, previous, trial)
		if slow := math.Abs(t-trial.Step) > moves[1]/2; slow || !inside(t, lo.Step, hi.Step) {
			if t = split(lo.Step, hi.Step); lo.Step == 0 {
				t = back.from(hi.Step)
			}
		}
		if collapsed(lo.Step, hi.Step) || !inside(t, lo.Step, hi.Step) {
			return settled(origin, lo, hi)
		}
		moves, previous = [2]float64{math.Abs(t - trial.Step), moves[0]}, trial
	}
	return lo, ErrTrials
}

// rootStep is one step of Newton's iteration from trial, if curved allows it, or else of the secant iteration.
func rootStep(curved Curved, previous, trial Sample) float64 {
	if curved != nil && whole(trial) {
		if curvature, known := curved.Curvature(trial.Step); known && curvature > 0 {
			return trial.Step - trial.Slope/curvature
		}
	}
	return secantStep(previous, trial)
}

// settled ends a search whose bracket cannot shrink. Its lower end is the minimiser if the slope changes sign there,
// as at a kink or in the noise of the gradient, or if φ has fallen up to the edge of its domain.
func settled(origin, lo, hi Sample) (Sample, error) {
	if lo.Step > 0 && (hi.Slope > 0 || lo.Value < origin.Value) {
		return lo, nil
	}
	return origin, ErrRounding
}
