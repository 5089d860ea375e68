package linesearch

import "github.com/optsweep/optsweep/kernels/option"

var halvingRule = definition{
	Info: Info{
		Name:    "halving",
		Summary: "backtracks until f falls at all, which does not ensure convergence",
		Options: []option.Spec{firstOption, shrinkOption, trialsOption},
	},
	adopts: []string{"first"},
	build:  func(v option.Values) Rule { return &halving{v.Number("shrink"), v.Int("trials")} },
}

// halving takes the first of t, shrink·t, shrink²·t, ... that lowers f: the "variable step" of the textbooks.
type halving struct {
	shrink float64
	trials int
}

func (r *halving) Search(line Line, origin Sample, first float64) (Sample, error) {
	if !descends(origin) {
		return origin, ErrNotDescent
	}
	t := usable(first)
	for range r.trials {
		trial := valueAt(line, t)
		if runsAway(origin, trial) {
			return trial, ErrUnbounded
		}
		if trial.Value < origin.Value {
			return trial, nil
		}
		if t = float64(t * r.shrink); !inside(t, 0, trial.Step) || invisible(origin, trial.Step) {
			return origin, ErrRounding
		}
	}
	return origin, ErrTrials
}
