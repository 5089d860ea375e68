package problem

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/formula"
)

// SizeParameter is the parameter that, when a Definition has it, is the n of its formulas in place of the number of
// variables. A sweep's dimensions set it for a problem whose Variables have sizes in n.
const SizeParameter = "n"

// Variable is a named part of x: a number, or an array with one or two subscripts, stored by rows.
type Variable struct {
	Name string
	// Size holds the range of each subscript, as a formula in the parameters. A scalar has none.
	Size []string
	// Start is 0 when left out, and Lower and Upper are no bounds. Their formulas are in the subscripts i and j.
	Start, Lower, Upper Point
}

// Binding gives a name, perhaps with indices as in "z[i]", to a formula.
type Binding = formula.Binding

// NumVariables returns the length of x that Variables make up, or 0 if there are none.
func (d *Definition) NumVariables() (int, error) {
	layout, err := d.layout()
	total := 0
	for _, v := range layout {
		total += v.Len()
	}
	if total > MaxN {
		return 0, &Error{Field: "variables", Err: fmt.Errorf("they come to %d numbers, and the limit is %d", total, MaxN)}
	}
	return total, err
}

// Names returns a function that names coordinate k of x, counted from 0, as in "rate", "w[3]", "u[2,5]" or "x[1]".
func (d *Definition) Names() (func(k int) string, error) {
	if source, hasOwn := d.Source.(VariableSource); hasOwn {
		if names, _, err := source.Names(); err == nil { // otherwise Build reports the error
			return func(k int) string { return names[k] }, nil
		}
	}
	layout, err := d.layout()
	return func(k int) string {
		for _, v := range layout {
			switch {
			case k >= v.Len():
				k -= v.Len()
			case len(v.Shape) == 0:
				return v.Name
			case len(v.Shape) == 1:
				return fmt.Sprintf("%s[%d]", v.Name, k+1)
			default:
				return fmt.Sprintf("%s[%d,%d]", v.Name, k/v.Shape[1]+1, k%v.Shape[1]+1)
			}
		}
		return fmt.Sprintf("x[%d]", k+1)
	}, err
}

// layout works out the variables' sizes.
func (d *Definition) layout() ([]formula.Variable, error) {
	var layout []formula.Variable
	for _, v := range d.Variables {
		shape, err := d.shapeOf(v)
		if err != nil {
			return nil, &Error{Field: "variables", Name: v.Name, Err: err}
		}
		layout = append(layout, formula.Variable{Name: v.Name, Shape: shape})
	}
	return layout, nil
}

func (d *Definition) shapeOf(v Variable) (shape []int, err error) {
	if len(v.Size) > 2 {
		return nil, fmt.Errorf("%s has %d subscripts, and may have two", v.Name, len(v.Size))
	}
	_, hasSize := d.Parameters[SizeParameter]
	for _, text := range v.Size {
		if !hasSize && slices.Contains(formula.Names(text), SizeParameter) {
			return nil, fmt.Errorf("the size of %s uses n, so Parameters must give n a value", v.Name)
		}
		size, err := d.constants(1).Scalar(text)
		if err != nil {
			return nil, err
		}
		if size != math.Floor(size) || size < 1 || size > MaxN {
			return nil, fmt.Errorf("the size of %s, %s, comes to %v: want a whole number from 1 to %d", v.Name, text, size, MaxN)
		}
		shape = append(shape, int(size))
	}
	if (formula.Variable{Shape: shape}).Len() > MaxN {
		return nil, fmt.Errorf("%s has more than %d numbers, which is the limit", v.Name, MaxN)
	}
	return shape, nil
}

// constants is the scope of the formulas that cannot use x, for a problem with n variables.
func (d *Definition) constants(n int) *formula.Scope {
	s := &formula.Scope{N: n, Parameters: d.Parameters, Data: d.Data, Matrices: d.Matrices}
	if size, given := d.Parameters[SizeParameter]; given {
		s.N = int(size)
		s.Parameters = maps.Clone(d.Parameters)
		delete(s.Parameters, SizeParameter)
	}
	return s
}

// scope is that of the objective and the constraints.
func (d *Definition) scope(n int) (*formula.Scope, error) {
	layout, err := d.layout()
	s := d.constants(n)
	s.Variables, s.Let = layout, d.Let
	return s, err
}

// overVariables replaces, in the vector x, the part of each variable for which choose gives a Point.
func (d *Definition) overVariables(x []float64, key string, choose func(Variable) Point) error {
	layout, err := d.layout()
	if err != nil {
		return err
	}
	constants := d.constants(len(x))
	for k, v := range layout {
		if v.Len() > len(x) {
			return &Error{Field: "n", Err: errors.New("it is less than the number of variables")}
		}
		if point := choose(d.Variables[k]); !point.IsZero() {
			values, err := point.ofVariable(v, constants)
			if err != nil {
				return &Error{Field: "variables", Name: v.Name, Err: fmt.Errorf("%s of %s: %w", key, v.Name, err)}
			}
			copy(x, values)
		}
		x = x[v.Len():]
	}
	return nil
}

func (p Point) ofVariable(v formula.Variable, constants *formula.Scope) ([]float64, error) {
	if len(p.Repeat) > v.Len() {
		return nil, fmt.Errorf("it has %d values, and the variable %d", len(p.Repeat), v.Len())
	}
	return p.values(constants, v.Shape...)
}
