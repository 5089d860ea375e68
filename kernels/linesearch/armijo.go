package linesearch

import "github.com/optsweep/optsweep/kernels/option"

var armijoRule = definition{
	Info: Info{
		Name:    "armijo",
		Summary: "backtracks until f falls enough; needs no gradient at trial steps",
		Options: []option.Spec{
			firstOption, c1Option, shrinkOption,
			{Name: "expand", Type: option.Switch(), Default: false,
				Doc: "lengthen an acceptable first step for as long as it stays acceptable"},
			{Name: "grow", Type: option.Above(1), Only: &option.Condition{Name: "expand", Value: true},
				Doc: "factor by which expand lengthens the step; without it the step is divided by shrink"},
			trialsOption,
		},
	},
	adopts: []string{"first", "c1"},
	build: func(v option.Values) Rule {
		return &armijo{c1: v.Number("c1"), shrink: v.Number("shrink"), grow: v.Number("grow"),
			expand: v.Bool("expand"), trials: v.Int("trials")}
	},
}

// armijo takes the first of t, shrink·t, shrink²·t, ... that gives sufficient decrease (Armijo, 1966).
type armijo struct {
	c1, shrink float64
	grow       float64 // 0 to divide by shrink, which rounds differently from multiplying by its reciprocal
	expand     bool
	trials     int
}

func (r *armijo) Search(line Line, origin Sample, first float64) (Sample, error) {
	if !descends(origin) {
		return origin, ErrNotDescent
	}
	t := usable(first)
	for tried := range r.trials {
		trial := valueAt(line, t)
		switch {
		case runsAway(origin, trial):
			return trial, ErrUnbounded
		case !decreases(origin, trial, r.c1):
		case r.expand && tried == 0:
			return r.lengthen(line, origin, trial)
		default:
			return trial, nil
		}
		if t = float64(t * r.shrink); !inside(t, 0, trial.Step) {
			return origin, ErrRounding
		}
	}
	return origin, ErrTrials
}

// lengthen returns the last of the growing steps that give sufficient decrease, as accepted does.
func (r *armijo) lengthen(line Line, origin, accepted Sample) (Sample, error) {
	for range r.trials - 1 {
		t := accepted.Step / r.shrink
		if r.grow != 0 {
			t = float64(accepted.Step * r.grow)
		}
		if !finite(t) {
			return accepted, ErrUnbounded
		}
		trial := valueAt(line, t)
		if runsAway(origin, trial) {
			return trial, ErrUnbounded
		}
		if !decreases(origin, trial, r.c1) {
			return accepted, nil
		}
		accepted = trial
	}
	return accepted, ErrTrials
}
