// Package formula compiles functions written as text, such as
//
//	sum(i=1..n-1, 100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2)
//
// into fast code for their values and their exact first and second derivatives. The results have the same bits on
// every processor. docs/reference/formulas.md describes the notation, the costs and the limits.
//
// A [Scope] gives names to variables, parameters, data and parts of formulas. The functions of this package that
// share its methods' names are those methods for x[1] to x[n] and columns of data.
//
// Every mistake in a formula, a subscript out of range included, is found when it is compiled or checked, and is
// reported as an *Error.
package formula

import (
	"fmt"

	"github.com/optsweep/optsweep/kernels/formula/internal/lower"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

// MaxDim is the greatest number of variables.
const MaxDim = lower.MaxSize

// Data holds the arrays that a formula may use besides x, by name. What is compiled keeps the slices, which must
// not change afterwards.
type Data = map[string][]float64

// Compile returns the function of x[1] to x[n] that source describes.
func Compile(source string, n int, data Data) (*Function, error) {
	return (&Scope{N: n, Data: data}).Compile(source)
}

// Check returns the error that Compile would, without building code or allocating its arrays.
func Check(source string, n int, data Data) error { return (&Scope{N: n, Data: data}).Check(source) }

// Scalar returns the value of a formula in n alone, such as a known optimum.
func Scalar(source string, n int, data Data) (float64, error) {
	return (&Scope{N: n, Data: data}).Scalar(source)
}

// Vector returns the values for i = 1..n of a formula in i and n, such as a starting point.
func Vector(source string, n int, data Data) ([]float64, error) {
	return (&Scope{N: n, Data: data}).Vector(source)
}

// CheckVector returns the error that Vector would, without computing the values.
func CheckVector(source string, n int, data Data) error {
	return (&Scope{N: n, Data: data}).CheckVector(source)
}

// CompileConstraints is [Scope.CompileConstraints] for a system of equations c(x) = 0 in x[1] to x[n].
// It refuses inequalities.
func CompileConstraints(sources []string, n int, data Data) (*Constraints, error) {
	return compiled((&Scope{N: n, Data: data}).readConstraints(sources, false))
}

// CheckConstraints returns the number of rows or the error that CompileConstraints would, without building code.
func CheckConstraints(sources []string, n int, data Data) (rows int, err error) {
	c, err := (&Scope{N: n, Data: data}).readConstraints(sources, false)
	if err != nil {
		return 0, err
	}
	return c.NumConstraints(), nil
}

// LeastDim returns the number of variables that an objective or a constraint implies, which is its greatest subscript
// of x, or 0 if it has none. A formula that mentions n implies none: then fixed is false.
func LeastDim(source string, data Data) (n int, fixed bool, err error) {
	return (&Scope{Data: data}).LeastDim(source)
}

// LeastDim is the function of that name for an objective, a constraint or a residual in this scope, whose N it ignores.
// It is for a scope without Variables.
func (s *Scope) LeastDim(source string) (n int, fixed bool, err error) {
	open := *s
	open.N = 1
	names, err := open.resolve()
	if err != nil {
		return 0, false, err
	}
	err = located(place{Source: source}, func() {
		if f := syntax.Parse(source, syntax.Constraint, names.Symbols); !f.UsesSize {
			c := lower.NewOpenContext(names.Symbols)
			c.Lower(f, lower.Options{})
			n, fixed = c.Reach, true
		}
	})
	return n, fixed, err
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

// Functions returns the names of the notation's functions, in alphabetical order.
func Functions() []string { return syntax.Functions() }
