package problem

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/optsweep/optsweep/kernels/formula"
)

// formulaSource is a Definition whose functions are formulas.
type formulaSource struct{ *Definition }

func (s formulaSource) Fingerprint() [32]byte {
	h := s.textHash()
	if s.Maximize == "" && len(s.Residuals)+len(s.Let)+len(s.Matrices) == 0 {
		return h.Sum()
	}
	h.Text(s.Maximize).Texts(s.Residuals).Int(len(s.Let))
	for _, binding := range s.Let {
		h.Text(binding.Head).Text(binding.Formula)
	}
	for _, name := range slices.Sorted(maps.Keys(s.Matrices)) {
		m := cmp.Or(s.Matrices[name], &formula.Matrix{})
		h.Text(name).Int(m.Rows).Int(m.Cols).Ints(m.RowStart).Ints(m.Columns).Floats(m.Values)
	}
	return h.Sum()
}

// objectiveField names the one field that states the objective.
func (s formulaSource) objectiveField() (string, error) {
	switch hasResiduals := len(s.Residuals) > 0; {
	case s.Maximize != "" && s.Minimize != "", hasResiduals && (s.Minimize != "" || s.Maximize != ""):
		return "", &Error{Field: "minimize", Err: errors.New("give only one of minimize, maximize and residuals")}
	case hasResiduals:
		return "residuals", nil
	case s.Maximize != "":
		return "maximize", nil
	}
	return "minimize", nil
}

func (s formulaSource) Outline(n int) (Outline, error) {
	field, scope, err := s.prepare(n)
	if err != nil {
		return Outline{}, err
	}
	if field == "residuals" {
		_, err = scope.CheckResiduals(s.Residuals)
	} else {
		err = scope.Check(cmp.Or(s.Maximize, s.Minimize))
	}
	if err == nil {
		err = scope.Validate()
	}
	if err != nil {
		return Outline{}, formulaError(field, err)
	}
	outline := Outline{Features: Hessian}
	if field == "residuals" || residualsOf(s.Minimize) != nil {
		outline.Features |= Residuals
	}
	if len(s.SubjectTo) == 0 {
		return outline, nil
	}
	summary, err := scope.CheckConstraints(s.SubjectTo)
	if err != nil {
		return Outline{}, formulaError("subject_to", err)
	}
	outline.Constraints = summary.Rows
	if summary.Equalities > 0 {
		outline.Features |= Equalities
	}
	if summary.Inequalities > 0 {
		outline.Features |= Inequalities
	}
	return outline, nil
}

func (s formulaSource) prepare(n int) (objectiveField string, scope *formula.Scope, err error) {
	if objectiveField, err = s.objectiveField(); err != nil {
		return "", nil, err
	}
	scope, err = s.scope(n)
	return objectiveField, scope, err
}

func (s formulaSource) Build(n int) (*Model, error) {
	field, scope, err := s.prepare(n)
	if err != nil {
		return nil, err
	}
	f, residuals, err := s.compileObjective(scope)
	if err != nil {
		return nil, formulaError(field, err)
	}
	m := &Model{Problem: f, Residuals: residuals, Maximize: s.Maximize != ""}
	if len(s.SubjectTo) == 0 {
		return m, nil
	}
	c, err := scope.CompileConstraints(s.SubjectTo)
	if err != nil {
		return nil, formulaError("subject_to", err)
	}
	m.Constraints, m.Lagrangian = c, formula.NewLagrangian(f, c)
	m.ConstraintLower, m.ConstraintUpper = c.Ranges()
	return m, nil
}

func (s formulaSource) compileObjective(scope *formula.Scope) (*formula.Function, Residualer, error) {
	if len(s.Residuals) > 0 {
		squares, err := scope.CompileResiduals(s.Residuals)
		if err != nil {
			return nil, nil, err
		}
		return squares.Function, squares, nil
	}
	if s.Maximize != "" {
		f, err := scope.CompileNegated(s.Maximize)
		return f, nil, err
	}
	f, err := scope.Compile(s.Minimize)
	if sources := residualsOf(s.Minimize); err == nil && sources != nil {
		return f, &foundResiduals{scope: scope, sources: sources}, nil
	}
	return f, nil, err
}

// formulaError places a mistake that was found while reading the given field.
func formulaError(field string, err error) error {
	mistake, ok := errors.AsType[*formula.Error](err)
	switch {
	case !ok:
		return &Error{Field: field, Err: err}
	case mistake.Let != "":
		return &Error{Field: "let", Name: mistake.Let, Err: err}
	case mistake.Variable != "":
		return &Error{Field: "variables", Name: mistake.Variable, Err: err}
	case mistake.Parameter != "":
		return &Error{Field: "parameters", Name: mistake.Parameter, Err: err}
	}
	return &Error{Field: field, Index: max(mistake.Constraint-1, mistake.Residual-1, 0), Err: err}
}

// ImpliedSize returns the greatest subscript of x, for a problem whose formulas are sound and never mention n.
func (d *Definition) ImpliedSize() (n int, implied bool) {
	if len(d.Variables) > 0 {
		return 0, false
	}
	scope := d.constants(0)
	scope.Let = d.Let
	sources := slices.Concat(d.Residuals, d.SubjectTo)
	if len(d.Residuals) == 0 {
		sources = append(sources, cmp.Or(d.Maximize, d.Minimize))
	}
	n = 1
	for _, source := range sources {
		reach, fixed, err := scope.LeastDim(source)
		if err != nil || !fixed {
			return 0, false
		}
		n = max(n, reach)
	}
	return n, true
}
