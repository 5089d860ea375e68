package problem

import (
	"errors"

	"github.com/optsweep/optsweep/kernels/formula"
)

// formulaSource is a Definition whose functions are formulas.
type formulaSource struct{ *Definition }

func (s formulaSource) Fingerprint() [32]byte { return s.textHash().Sum() }

func (s formulaSource) Outline(n int) (Outline, error) {
	if err := formula.Check(s.Minimize, n, s.Data); err != nil {
		return Outline{}, &Error{Field: "minimize", Err: err}
	}
	if len(s.SubjectTo) == 0 {
		return Outline{Features: Hessian}, nil
	}
	rows, err := formula.CheckConstraints(s.SubjectTo, n, s.Data)
	if err != nil {
		return Outline{}, constraintError(err)
	}
	if rows == 0 {
		return Outline{Features: Hessian}, nil
	}
	return Outline{Features: Equalities, Constraints: rows}, nil
}

func (s formulaSource) Build(n int) (*Model, error) {
	objective, err := formula.Compile(s.Minimize, n, s.Data)
	if err != nil {
		return nil, &Error{Field: "minimize", Err: err}
	}
	m := &Model{Problem: objective}
	if len(s.SubjectTo) > 0 {
		if m.Constraints, err = formula.CompileConstraints(s.SubjectTo, n, s.Data); err != nil {
			return nil, constraintError(err)
		}
	}
	return m, nil
}

func constraintError(err error) error {
	e := &Error{Field: "subject_to", Err: err}
	if mistake, ok := errors.AsType[*formula.Error](err); ok {
		e.Index = max(mistake.Constraint-1, 0)
	}
	return e
}
