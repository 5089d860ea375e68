package minimize

import (
	"errors"
	"fmt"
	"math"

	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/problem"
)

// checkModel returns p's model, or says why it and the start cannot be run.
func checkModel(p problem.Problem, start []float64) (*problem.Model, error) {
	if p == nil {
		return nil, errors.New("the problem is nil")
	}
	model := problem.ModelOf(p)
	if model == nil || model.Problem == nil {
		return nil, errors.New("the model has no Problem")
	}
	if n := model.Dim(); n < 1 || len(start) != n {
		return nil, fmt.Errorf("the start has %d coordinates and the problem %d variables: want the same, and at least 1", len(start), n)
	}
	if err := checkRanges("variable", len(start), model.Lower, model.Upper, math.Inf(1)); err != nil {
		return nil, err
	}
	return model, checkRanges("constraint", model.NumConstraints(), model.ConstraintLower, model.ConstraintUpper, 0)
}

func checkRanges(of string, count int, lower, upper []float64, missing float64) error {
	if lower == nil && upper == nil {
		return nil
	}
	box := kkt.NewBox(count, lower, upper, missing)
	if len(box.Lower) != count || len(box.Upper) != count {
		return fmt.Errorf("there are %d lower and %d upper bounds for %d %ss: want one of each for each", len(box.Lower), len(box.Upper), count, of)
	}
	for i, least := range box.Lower {
		if most := box.Upper[i]; !(least <= most) || math.IsInf(least, 1) || math.IsInf(most, -1) {
			return fmt.Errorf("%s %d has the lower bound %v and the upper bound %v: no number lies between them", of, i+1, least, most)
		}
	}
	return nil
}
