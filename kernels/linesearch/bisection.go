package linesearch

import (
	"math"

	"github.com/optsweep/optsweep/kernels/option"
)

var goldsteinRule = definition{
	Info: Info{
		Name:    "goldstein",
		Summary: "bisects until f lies between two lines; needs no gradient at trial steps",
		Options: []option.Spec{
			firstOption,
			{Name: "c1", Type: option.Between(0, 0.5), Default: 0.25, Doc: c1Option.Doc},
			{Name: "c2", Type: option.Between(0.5, 1),
				Doc: "fraction of the predicted decrease that a step must not exceed; 1 - c1 unless given"},
			growOption, trialsOption,
		},
	},
	adopts: []string{"first"},
	settle: func(resolved, _ option.Values) error {
		if _, set := resolved["c2"]; !set {
			// Rounding may carry 1 − c1 onto an end of the open range.
			resolved["c2"] = min(max(1-resolved.Number("c1"), math.Nextafter(0.5, 1)), math.Nextafter(1, 0))
		}
		return nil
	},
	build: bisectionFor(goldstein),
}

var wolfeRule = definition{
	Info: Info{
		Name:    "wolfe",
		Summary: "bisects until f falls enough and the slope has risen enough",
		Options: []option.Spec{firstOption, c1Option, c2Option, growOption, trialsOption},
	},
	adopts: []string{"first", "c1", "c2"},
	settle: settleWolfe,
	build:  bisectionFor(weakWolfe),
}

var strongWolfeRule = definition{
	Info: Info{
		Name:    "strong-wolfe",
		Summary: "bisects until f falls enough and the slope is small in size",
		Options: wolfeRule.Options,
	},
	adopts: wolfeRule.adopts,
	settle: settleWolfe,
	build:  bisectionFor(strongWolfe),
}

// secondCondition is what a step must meet besides sufficient decrease.
type secondCondition int

const (
	goldstein   secondCondition = iota // φ(t) ≥ φ(0) + c2·t·φ'(0) (Goldstein and Price, 1967)
	weakWolfe                          // φ'(t) ≥ c2·φ'(0) (Wolfe, 1969)
	strongWolfe                        // |φ'(t)| ≤ c2·|φ'(0)|
)

// bisection grows the step until one is too long, and then bisects. It never interpolates, and asks for a slope only
// where f has fallen enough, so that its counts are those of the textbooks.
type bisection struct {
	second       secondCondition
	c1, c2, grow float64
	trials       int
}

func bisectionFor(second secondCondition) func(option.Values) Rule {
	return func(v option.Values) Rule {
		return &bisection{second, v.Number("c1"), v.Number("c2"), v.Number("grow"), v.Int("trials")}
	}
}

type verdict int

const (
	acceptable verdict = iota
	tooShort
	tooLong
)

func (r *bisection) Search(line Line, origin Sample, first float64) (Sample, error) {
	if !descends(origin) {
		return origin, ErrNotDescent
	}
	lo, hi, t := origin, math.Inf(1), usable(first)
	for range r.trials {
		trial := valueAt(line, t)
		if runsAway(origin, trial) {
			return trial, ErrUnbounded
		}
		switch r.judge(line, origin, &trial) {
		case acceptable:
			return trial, nil
		case tooShort:
			lo = trial
		case tooLong:
			hi = t
		}
		if finite(hi) {
			t = midpoint(lo.Step, hi)
		} else if t = float64(t * r.grow); !finite(t) {
			return lo, ErrUnbounded
		}
		if !inside(t, lo.Step, hi) {
			return lo, ErrRounding
		}
	}
	return lo, ErrTrials
}

// judge fills in the trial's slope if it needs it.
func (r *bisection) judge(line Line, origin Sample, trial *Sample) verdict {
	if !decreases(origin, *trial, r.c1) {
		return tooLong
	}
	if r.second == goldstein {
		if trial.Value < chord(origin, r.c2, trial.Step) {
			return tooShort
		}
		return acceptable
	}
	trial.Slope = line.Slope(trial.Step)
	switch bound := r.c2 * origin.Slope; {
	case !finite(trial.Slope):
		return tooLong
	case trial.Slope < bound:
		return tooShort
	case r.second == strongWolfe && trial.Slope > -bound:
		return tooLong
	}
	return acceptable
}
