package linesearch

import "github.com/optsweep/optsweep/kernels/option"

var fixedRule = definition{
	Info: Info{
		Name:    "fixed",
		Summary: "takes the given step, whatever it does to f",
		Options: []option.Spec{{Name: "first", Type: option.Above(0), Required: true, Doc: "the step"}},
	},
	build: func(option.Values) Rule { return fixed{} },
}

// fixed evaluates nothing and does not ask that the direction descend: the pure forms of Newton's method and of the
// secant methods follow theirs uphill too.
type fixed struct{}

func (fixed) Search(_ Line, _ Sample, first float64) (Sample, error) {
	return unevaluated(usable(first)), nil
}
