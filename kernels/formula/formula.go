// Package formula compiles functions written as text, such as
//
//	sum(i=1..n-1, 100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2)
//
// into fast code for their values and their exact first and second derivatives. The results have the same bits on
// every processor. docs/formulas.md describes the notation, the costs and the limits.
//
// Every mistake in a formula, a subscript out of range included, is found when it is compiled or checked, and is
// reported as an *Error.
package formula

import (
	"fmt"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/lower"
	"github.com/optsweep/optsweep/kernels/formula/internal/machine"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

// MaxDim is the greatest number of variables.
const MaxDim = lower.MaxSize

// Data holds the arrays that a formula may use besides x, by name. What is compiled keeps the slices, which must
// not change afterwards.
type Data = map[string][]float64

// Check returns the error that Compile would, without building code or allocating its arrays.
func Check(source string, n int, data Data) error {
	_, _, err := read(source, syntax.Objective, n, data)
	return err
}

// Scalar returns the value of a formula in n alone, such as a known optimum.
func Scalar(source string, n int, data Data) (float64, error) {
	values, err := evaluate(source, syntax.Scalar, n, data)
	if err != nil {
		return 0, err
	}
	return values[0], nil
}

// Vector returns the values for i = 1..n of a formula in i and n, such as a starting point.
func Vector(source string, n int, data Data) ([]float64, error) {
	return evaluate(source, syntax.Vector, n, data)
}

// CheckVector returns the error that Vector would, without computing the values.
func CheckVector(source string, n int, data Data) error {
	_, _, err := read(source, syntax.Vector, n, data)
	return err
}

// LeastDim returns the number of variables that an objective or a constraint implies, which is its greatest subscript
// of x, or 0 if it has none. A formula that mentions n implies none: then fixed is false.
func LeastDim(source string, data Data) (n int, fixed bool, err error) {
	err = located(source, 0, func() {
		if f := syntax.Parse(source, syntax.Constraint, data); !f.UsesSize {
			c := lower.NewOpenContext(data)
			c.Lower(f, lower.Options{})
			n, fixed = c.Reach, true
		}
	})
	return n, fixed, err
}

func newContext(n int, data Data) (*lower.Context, error) {
	if n < 1 || n > MaxDim {
		return nil, fmt.Errorf("n = %d: want 1 to %d variables", n, MaxDim)
	}
	return lower.NewContext(n, data), nil
}

func read(source string, role syntax.Role, n int, data Data) (c *lower.Context, model *ir.Model, err error) {
	if c, err = newContext(n, data); err != nil {
		return nil, nil, err
	}
	err = located(source, 0, func() { model = c.Lower(syntax.Parse(source, role, data), lower.Options{}) })
	return c, model, err
}

func evaluate(source string, role syntax.Role, n int, data Data) ([]float64, error) {
	c, model, err := read(source, role, n, data)
	if err != nil {
		return nil, err
	}
	m := machine.NewForOneRun(c.Graph)
	m.Compile(model.Steps).Run()
	return m.Values(model.Result().Target.Array), nil
}

// mustHave panics, as an index out of range would, when a caller's vector has the wrong length.
func mustHave(name string, vector []float64, length int) {
	if len(vector) != length {
		wrongLength(name, len(vector), length)
	}
}

func wrongLength(name string, got, want int) {
	panic(fmt.Sprintf("formula: %s has length %d, want %d", name, got, want))
}
