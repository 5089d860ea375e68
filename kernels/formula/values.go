package formula

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/lower"
	"github.com/optsweep/optsweep/kernels/formula/internal/machine"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

// Scalar returns the value of a formula that does not depend on the variables, such as a known optimum.
func (s *Scope) Scalar(source string) (float64, error) {
	values, err := s.Array(source, nil)
	if err != nil {
		return 0, err
	}
	return values[0], nil
}

// Vector returns the values of a formula in i for each variable, such as a starting point.
func (s *Scope) Vector(source string) ([]float64, error) { return s.Array(source, []int{s.Dim()}) }

// CheckVector returns the error that Vector would, without computing the values.
func (s *Scope) CheckVector(source string) error { return s.CheckArray(source, []int{s.Dim()}) }

// Array returns, row by row, the values of a formula for a Variable of that shape. The formula may use i for the
// first subscript and j for the second.
func (s *Scope) Array(source string, shape []int) ([]float64, error) {
	c, model, err := s.readArray(source, shape)
	if err != nil {
		return nil, err
	}
	return evaluate(c.Graph, model), nil
}

// CheckArray returns the error that Array would, without computing the values.
func (s *Scope) CheckArray(source string, shape []int) error {
	_, _, err := s.readArray(source, shape)
	return err
}

func (s *Scope) readArray(source string, shape []int) (c *lower.Context, model *ir.Model, err error) {
	names, err := s.resolve()
	if err != nil {
		return nil, nil, err
	}
	c = names.newContext()
	err = located(place{Source: source}, func() {
		checkShape(shape)
		model = c.Lower(syntax.ParseArray(source, shape, names.Symbols), lower.Options{})
	})
	return c, model, err
}

// evaluate returns the results of a model that does not depend on x.
func evaluate(g *ir.Graph, model *ir.Model) []float64 {
	m := machine.NewForOneRun(g)
	m.Compile(model.Steps).Run()
	return m.Values(model.Result().Target.Array)
}
