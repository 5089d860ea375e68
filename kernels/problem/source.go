package problem

import "errors"

// Source is where a problem's functions come from: formulas, a matrix, a SIF file, a program or Go code.
// Goroutines may share it. Its errors are *Error where they can name the part at fault.
type Source interface {
	// Outline checks the problem with n variables and describes it, at far less cost than building it.
	Outline(n int) (Outline, error)
	// Build returns the problem with n variables. Each call gives a Model with its own scratch space.
	Build(n int) (*Model, error)
	// Fingerprint hashes all that decides the functions, at every size.
	Fingerprint() [32]byte
}

// VariableSource is a Source that has its own start, bounds and names for the variables, as a SIF file does. Finding
// them may cost as much as Build, so a Definition's checks do not ask.
type VariableSource interface {
	Source
	// Start returns the standard start, which a Definition's Start replaces. The caller may change it.
	Start(n int) ([]float64, error)
	// Bounds returns n bounds for each side, infinite where there is none. The caller may change them.
	Bounds(n int) (lower, upper []float64, err error)
	// Names returns a name for each variable, and for each row of c.
	Names() (variables, constraints []string, err error)
}

// Outline is what is known of a problem at one size before it is built.
type Outline struct {
	// Features leaves out what only building can tell, as of Go code.
	Features Features
	// Constraints is the number of rows of c.
	Constraints int
}

// source is the one place that tells the kinds of Definition apart.
func (d *Definition) source() (Source, error) {
	hasFormula := d.Minimize != "" || d.Maximize != "" || len(d.Residuals)+len(d.SubjectTo)+len(d.Let) > 0
	switch {
	case d.Source != nil && (hasFormula || d.Quadratic != nil || d.New != nil):
		return nil, &Error{Field: "minimize", Err: errors.New("a problem that has a source can have no formula, matrix or Go code")}
	case d.Source != nil:
		return d.Source, nil
	case d.New != nil && (hasFormula || d.Quadratic != nil):
		return nil, &Error{Field: "minimize", Err: errors.New("a problem that is written in Go can have no formula and no matrix")}
	case d.New != nil:
		return codeSource{d}, nil
	case d.Quadratic != nil && hasFormula:
		return nil, &Error{Field: "matrix", Err: errors.New("a problem with a matrix can have no formula and no constraints")}
	case d.Quadratic != nil:
		return matrixSource{d}, nil
	}
	return formulaSource{d}, nil
}
