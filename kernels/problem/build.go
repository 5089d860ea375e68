package problem

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/optsweep/optsweep/kernels/formula"
)

// MaxN is the greatest number of variables.
const MaxN = formula.MaxDim

// constrainedFormula is an objective with its constraints.
type constrainedFormula struct {
	*formula.Function
	*constraints
}

// constraints renames the embedded field, which would otherwise hide the method Constraints.
type constraints = formula.Constraints

var _ interface {
	Problem
	ValueGradienter
	Hessianer
	HessianProducter
	Quadraticer
	Constrainer
} = constrainedFormula{}

// Build returns the problem with n variables. Unless New makes it, it has every optional ability, Constrainer only
// with SubjectTo. Each call gives a Problem with its own scratch space. A mistake in the Definition is an *Error.
func (d *Definition) Build(n int) (Problem, error) {
	if err := d.checkParts(n); err != nil {
		return nil, err
	}
	if d.New != nil {
		return d.buildOwn(n)
	}
	if d.Quadratic != nil {
		return &matrixProblem{Quadratic: *d.Quadratic, product: make([]float64, n)}, nil
	}
	objective, err := formula.Compile(d.Minimize, n, d.Data)
	if err != nil {
		return nil, &Error{Field: "minimize", Err: err}
	}
	if len(d.SubjectTo) == 0 {
		return objective, nil
	}
	equalities, err := formula.CompileConstraints(d.SubjectTo, n, d.Data)
	if err != nil {
		return nil, constraintError(err)
	}
	return constrainedFormula{objective, equalities}, nil
}

// Check returns, as an *Error, the first mistake that Build, MinimizerAt or the standard start would meet at size n.
// It costs far less than they do, and does not call New.
func (d *Definition) Check(n int) error {
	if err := d.checkParts(n); err != nil {
		return err
	}
	if d.Quadratic == nil && d.New == nil {
		if err := formula.Check(d.Minimize, n, d.Data); err != nil {
			return &Error{Field: "minimize", Err: err}
		}
	}
	if _, err := d.NumConstraints(n); err != nil {
		return err
	}
	if err := d.CheckStart(n, Start{}); err != nil {
		return &Error{Field: "start", Err: err}
	}
	if !d.Minimizer.IsZero() {
		if err := d.CheckStart(n, Start{Point: d.Minimizer}); err != nil {
			return &Error{Field: "minimizer", Err: err}
		}
	}
	return nil
}

// NumConstraints returns the number of constraints at size n, with each family of SubjectTo written out.
func (d *Definition) NumConstraints(n int) (int, error) {
	if len(d.SubjectTo) == 0 {
		return 0, nil
	}
	m, err := formula.CheckConstraints(d.SubjectTo, n, d.Data)
	if err != nil {
		return 0, constraintError(err)
	}
	return m, nil
}

// OptimumAt returns the least value at size n, and whether it is known.
func (d *Definition) OptimumAt(n int) (optimum float64, known bool, err error) {
	if optimum, known = d.OptimumByN[n]; !known && d.Optimum != "" {
		known = true
		optimum, err = formula.Scalar(d.Optimum, n, d.Data)
	}
	if err == nil && !finite(optimum) {
		err = fmt.Errorf("it comes to %v at n = %d: want a finite number", optimum, n)
	}
	if err != nil {
		return 0, false, &Error{Field: "optimum", Err: err}
	}
	return optimum, known, nil
}

// checkParts checks all but the formulas and the points.
func (d *Definition) checkParts(n int) error {
	switch {
	case n < 1 || n > MaxN:
		return &Error{Field: "n", Err: fmt.Errorf("want 1 to %d variables, not %d", MaxN, n)}
	case !d.Size.Allows(n):
		return &Error{Field: "n", Err: fmt.Errorf("%s takes %v, not %d", cmp.Or(d.Name, "the problem"), d.Size, n)}
	case d.New != nil && (d.Minimize != "" || len(d.SubjectTo) > 0 || d.Quadratic != nil):
		return &Error{Field: "minimize", Err: errors.New("a problem that is written in Go can have no formula and no matrix")}
	case d.Quadratic != nil && (d.Minimize != "" || len(d.SubjectTo) > 0):
		return &Error{Field: "matrix", Err: errors.New("a problem with a matrix can have no formula and no constraints")}
	case d.Quadratic != nil:
		return d.Quadratic.check(n)
	}
	for _, name := range slices.Sorted(maps.Keys(d.Data)) {
		if i := firstNonFinite(d.Data[name]); i >= 0 {
			return &Error{Field: "data", Err: fmt.Errorf("%s[%d] is %v: want a finite number", name, i+1, d.Data[name][i])}
		}
	}
	return nil
}

func constraintError(err error) error {
	e := &Error{Field: "subject_to", Err: err}
	if mistake, ok := errors.AsType[*formula.Error](err); ok {
		e.Index = max(mistake.Constraint-1, 0)
	}
	return e
}
