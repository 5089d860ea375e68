package problem

import (
	"errors"
	"fmt"
)

// MaxN is the greatest number of variables.
const MaxN = 100_000_000

// Build returns the problem with n variables. Each call gives a Problem with its own scratch space.
// A mistake in the Definition is an *Error.
func (d *Definition) Build(n int) (Problem, error) {
	if err := d.Check(n); err != nil {
		return nil, err
	}
	return &matrixProblem{Quadratic: *d.Quadratic, product: make([]float64, n)}, nil
}

// Check reports the first mistake that Build, StartAt or MinimizerAt would meet at size n, as an *Error.
func (d *Definition) Check(n int) error {
	if d.Quadratic == nil {
		return &Error{Field: "minimize", Err: errors.ErrUnsupported}
	}
	return d.Quadratic.check(n)
}

// CheckStart reports the error that StartAt would return.
func (d *Definition) CheckStart(n int, start Start) error {
	_, err := d.StartAt(n, start)
	return err
}

// OptimumAt returns the least value at size n, and whether it is known.
func (d *Definition) OptimumAt(n int) (optimum float64, known bool, err error) {
	if optimum, known = d.OptimumByN[n]; known && !finite(optimum) {
		return 0, false, &Error{Field: "optimum", Err: fmt.Errorf("it is %v at n = %d: want a finite number", optimum, n)}
	}
	return optimum, known, nil
}

func evaluateVector(string, int, map[string][]float64) ([]float64, error) {
	return nil, errors.ErrUnsupported
}
