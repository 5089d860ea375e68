package linesearch

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/option"
)

// intervalSearch names a search. A function value in its place would make the line's method value escape to the heap.
type intervalSearch int

const (
	byDichotomy intervalSearch = iota
	byGolden
	byFibonacci
	byFibonacciForward
)

// intervalRule takes as its step the middle of what an interval search leaves.
type intervalRule struct {
	search            intervalSearch
	a, b              float64 // b is 0 when each search finds its own interval
	length, tolerance float64 // the final length is length + tolerance·(b − a); one of them is 0
	offset            float64 // 0 for the search's usual share of the final length
	halvings, trials  int
}

func intervalDefinition(search intervalSearch, name, summary string, own ...option.Spec) definition {
	shared := []option.Spec{
		{Name: "interval", Type: option.Interval(0),
			Doc: "range of steps to search; by default it is found by halving or doubling the first step"},
		firstOption,
		{Name: "tolerance", Type: option.Between(0, 1), Default: 1e-6, Doc: "final length as a fraction of the interval's"},
		{Name: "length", Type: option.AtLeast(0), Doc: "final length, in place of tolerance"},
	}
	trials := trialsOption
	trials.Doc = "maximum number of trials in finding an interval"
	return definition{
		Info:   Info{name, summary, slices.Concat(shared, own, []option.Spec{trials})},
		adopts: []string{"first"},
		settle: search.settle,
		build:  func(v option.Values) Rule { return search.rule(v) },
	}
}

func (search intervalSearch) rule(v option.Values) *intervalRule {
	a, b, _ := v.Pair("interval")
	return &intervalRule{search: search, a: a, b: b, length: v.Number("length"), tolerance: v.Number("tolerance"),
		offset: v.Number("offset"), halvings: v.Int("halvings"), trials: v.Int("trials")}
}

func (search intervalSearch) settle(resolved, given option.Values) error {
	for _, pair := range [][2]string{{"interval", "first"}, {"interval", "trials"}, {"length", "tolerance"}} {
		if _, set := resolved[pair[0]]; !set {
			continue
		}
		if _, both := given[pair[1]]; both {
			return &option.Error{Path: []string{pair[1]}, Message: pair[1] + " means nothing once " + pair[0] + " is given"}
		}
		delete(resolved, pair[1])
	}
	r := search.rule(resolved)
	length, known := r.finalLength(r.a, r.b), r.tolerance == 0 || r.b > 0
	switch {
	case search == byDichotomy && known && length == 0 && r.offset == 0:
		return option.Refuse("length", r.length, "a number above 0, or an offset")
	case search == byDichotomy && r.b > 0 && 2*r.offset >= r.b-r.a:
		return option.Refuse("offset", r.offset, "less than half the length of the interval")
	case search == byFibonacci && known && length == 0:
		return option.Refuse("length", r.length, "a number above 0")
	case search == byFibonacci && known && r.offset >= length:
		return option.Refuse("offset", r.offset, "less than the final length, "+option.Format(length))
	}
	return nil
}

func (r *intervalRule) finalLength(a, b float64) float64 {
	return r.length + float64(r.tolerance*(b-a))
}

func (r *intervalRule) Search(line Line, origin Sample, first float64) (Sample, error) {
	if !descends(origin) {
		return origin, ErrNotDescent
	}
	if r.b > 0 {
		// As in the textbooks, the step stands even if it raises f.
		trial := valueAt(line, r.minimize(line, r.a, r.b))
		switch {
		case runsAway(origin, trial):
			return trial, ErrUnbounded
		case !finite(trial.Value):
			return origin, ErrTrials
		}
		return trial, nil
	}
	inner, err := r.bracket(line, origin, usable(first))
	if err != nil {
		return inner, err
	}
	trial := valueAt(line, r.minimize(line, 0, 2*inner.Step))
	switch {
	case runsAway(origin, trial):
		return trial, ErrUnbounded
	case trial.Value < origin.Value:
		return trial, nil
	}
	return inner, nil // φ has several minima, and the search found a high one
}

// bracket returns a step t with φ(t) < φ(0) and without φ(2t) < φ(t), so that [0, 2t] holds a minimum.
func (r *intervalRule) bracket(line Line, origin Sample, first float64) (Sample, error) {
	halve := halving{shrink: 0.5, trials: r.trials}
	inner, err := halve.Search(line, origin, first)
	if err != nil || inner.Step < first {
		return inner, err
	}
	for range r.trials - 1 {
		if !finite(2 * inner.Step) {
			return inner, ErrUnbounded
		}
		outer := valueAt(line, 2*inner.Step)
		if runsAway(origin, outer) {
			return outer, ErrUnbounded
		}
		if lower := outer.Value < inner.Value; !lower {
			return inner, nil
		}
		inner = outer
	}
	return inner, ErrTrials
}

func (r *intervalRule) minimize(line Line, a, b float64) float64 {
	length, offset := r.finalLength(a, b), r.offset
	switch r.search {
	case byDichotomy:
		if offset == 0 {
			offset = length / 10
		}
		return dichotomy(line.Value, a, b, length, offset, r.halvings).Midpoint()
	case byFibonacci:
		if offset == 0 || offset >= length {
			offset = length / 100
		}
		return fibonacci(line.Value, a, b, length, offset).Midpoint()
	case byFibonacciForward:
		return fibonacciForward(line.Value, a, b, length).Midpoint()
	}
	return golden(line.Value, a, b, length).Midpoint()
}
