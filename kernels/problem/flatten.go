package problem

import "github.com/optsweep/optsweep/kernels/formula"

// modelled is a Problem that stands for a Model.
type modelled interface{ model() *Model }

// flatFormula shows a Model of formulas through the optional abilities.
type flatFormula struct {
	*formula.Function
	whole *Model
}

func (p flatFormula) model() *Model { return p.whole }

func (p flatFormula) SetCheckpoint(checkpoint func()) { p.whole.SetCheckpoint(checkpoint) }

// flatEqualities is a flatFormula with constraints c(x) = 0.
type flatEqualities struct {
	flatFormula
	Constrainer
}

var _ interface {
	Problem
	ValueGradienter
	Hessianer
	HessianProducter
	Quadraticer
	Constrainer
	Checkpointer
} = flatEqualities{}

// flatten returns a Problem whose optional abilities say all that restricts the model, or else the model itself.
func (m *Model) flatten() Problem {
	if m.Features()&(Bounds|Inequalities) != 0 || m.ConstraintLower != nil || m.ConstraintUpper != nil {
		return m
	}
	f, isFormula := m.Problem.(*formula.Function)
	_, hasOwnConstraints := m.Problem.(Constrainer)
	switch {
	case isFormula && m.Constraints != nil:
		return flatEqualities{flatFormula{f, m}, m.Constraints}
	case isFormula && (m.Residuals != nil || m.Maximize):
		return flatFormula{f, m}
	case m.Maximize, m.Constraints != nil && !hasOwnConstraints, m.Residuals != nil && ModelOf(m.Problem).Residuals == nil:
		return m
	}
	return m.Problem
}
