package problem

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// MaxN is the greatest number of variables.
const MaxN = formula.MaxDim

// Model returns the problem with n variables. Each call gives a Model with its own scratch space. A mistake in the
// Definition is an *Error.
func (d *Definition) Model(n int) (*Model, error) {
	source, err := d.sourceAt(n)
	if err != nil {
		return nil, err
	}
	m, err := source.Build(n)
	if err != nil {
		return nil, err
	}
	return d.addBounds(m)
}

// Build is Model for callers that look for a Problem's optional abilities. A formula or a matrix has them all,
// Constrainer only with SubjectTo. A problem with bounds or inequalities comes as a *Model, since only that can state them.
func (d *Definition) Build(n int) (Problem, error) {
	m, err := d.Model(n)
	if err != nil {
		return nil, err
	}
	return m.flatten(), nil
}

// Outline checks the problem's functions at size n and describes them. It does not call New.
func (d *Definition) Outline(n int) (Outline, error) {
	source, err := d.sourceAt(n)
	if err != nil {
		return Outline{}, err
	}
	outline, err := source.Outline(n)
	if err != nil || !d.hasBounds() {
		return outline, err
	}
	lower, upper, err := d.bounds(n)
	if slices.ContainsFunc(lower, scalar.Finite) || slices.ContainsFunc(upper, scalar.Finite) {
		outline.Features |= Bounds
	}
	return outline, err
}

// Check returns, as an *Error, the first mistake that Build, MinimizerAt or the standard start would meet at size n.
// It costs far less than they do, and does not call New.
func (d *Definition) Check(n int) error {
	if _, err := d.Outline(n); err != nil {
		return err
	}
	if err := d.CheckStart(n, Start{}); err != nil {
		return inField("start", err)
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
	if d.Source == nil && len(d.SubjectTo) == 0 {
		return 0, nil
	}
	outline, err := d.Outline(n)
	return outline.Constraints, err
}

// OptimumAt returns the least value at size n, and whether it is known.
func (d *Definition) OptimumAt(n int) (optimum float64, known bool, err error) {
	optimum, known = d.OptimumByN[n]
	if !known && d.Optimum != "" {
		known = true
		optimum, err = d.constants(n).Scalar(d.Optimum)
	}
	if err == nil && !scalar.Finite(optimum) {
		err = fmt.Errorf("it comes to %v at n = %d: want a finite number", optimum, n)
	}
	if err != nil {
		return 0, false, &Error{Field: "optimum", Err: err}
	}
	return optimum, known, nil
}

// sourceAt checks the size and the data, which every kind of source has, and returns the source.
func (d *Definition) sourceAt(n int) (Source, error) {
	switch {
	case n < 1 || n > MaxN:
		return nil, &Error{Field: "n", Err: fmt.Errorf("want 1 to %d variables, not %d", MaxN, n)}
	case !d.Size.Allows(n):
		return nil, &Error{Field: "n", Err: fmt.Errorf("%s takes %v, not %d", cmp.Or(d.Name, "the problem"), d.Size, n)}
	}
	for _, name := range slices.Sorted(maps.Keys(d.Data)) {
		if i := scalar.FirstNonFinite(d.Data[name]); i >= 0 {
			return nil, &Error{Field: "data", Err: fmt.Errorf("%s[%d] is %v: want a finite number", name, i+1, d.Data[name][i])}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(d.Matrices)) {
		if m := d.Matrices[name]; m == nil || scalar.FirstNonFinite(m.Values) >= 0 {
			return nil, &Error{Field: "data", Name: name, Err: fmt.Errorf("%s: want a matrix of finite numbers", name)}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(d.Parameters)) {
		if value := d.Parameters[name]; !scalar.Finite(value) {
			return nil, &Error{Field: "parameters", Name: name, Err: fmt.Errorf("%s is %v: want a finite number", name, value)}
		}
	}
	total, err := d.NumVariables()
	if err != nil {
		return nil, err
	}
	if total > 0 && total != n {
		return nil, &Error{Field: "n", Err: fmt.Errorf("the variables come to %d numbers, not %d", total, n)}
	}
	return d.source()
}

// inField places an error in a field of the Definition, unless it has a place already.
func inField(field string, err error) error {
	if _, placed := errors.AsType[*Error](err); placed {
		return err
	}
	return &Error{Field: field, Err: err}
}
