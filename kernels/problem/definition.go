package problem

import (
	"maps"
	"slices"

	"github.com/optsweep/optsweep/internal/canon"
	"github.com/optsweep/optsweep/kernels/formula"
)

// Definition describes a problem at every size that it allows. Build turns it into a Problem of one size.
// Its methods do not change it, so goroutines may share it.
type Definition struct {
	// Name is the problem's label, and Aliases are other names that it goes by.
	Name    string
	Aliases []string
	// Set names the catalogue's set that holds the problem, if any does.
	Set string

	// Family names the near-copies of the problem, if it has any, which are not independent evidence about a solver.
	Family string

	// Minimize is the objective, as a formula. Give one of it, Maximize, Residuals, Quadratic, New and Source.
	Minimize string
	// Maximize is a formula whose negative is the objective.
	Maximize string
	// Residuals holds formulas or indexed families, the sum of whose squares is the objective.
	Residuals []string
	// SubjectTo holds equalities, inequalities and ranges, one formula or indexed family each.
	SubjectTo []string
	// Let names subexpressions of the formulas.
	Let []Binding
	// Data, Matrices and Parameters hold the arrays and constants that the formulas name.
	Data       map[string][]float64
	Matrices   map[string]*formula.Matrix
	Parameters map[string]float64
	// Quadratic is the objective, as a sparse matrix.
	Quadratic *Quadratic
	// New makes the problem at an allowed size, for one that is written in Go. It may be called from several
	// goroutines, and each Problem that it returns needs its own scratch space.
	New func(n int) (Problem, error)
	// Source gives the functions of any other kind of problem, in place of Minimize, Quadratic and New.
	Source Source

	// Variables names the parts of x, and so fixes its length. Without them the variables are x[1] to x[n].
	Variables []Variable
	// Lower and Upper bound each variable that has no bound of its own, and may be infinite. The zero Point is no bound.
	Lower, Upper Point

	// Size says which numbers of variables the problem allows.
	Size Size
	// Start is the standard start of each variable that has none of its own.
	Start Point

	// Optimum is the least value, or with Maximize the greatest, as a formula in n. It is empty when unknown.
	Optimum string
	// OptimumByN holds least values that are known for single sizes only.
	OptimumByN map[int]float64
	// Minimizer is one point at which the least value is taken. It is the zero Point when unknown.
	Minimizer Point
}

// Error is a mistake in a Definition.
type Error struct {
	// Field names the part at fault as a sweep file does, such as "minimize", "subject_to", "variables", "n" or "start".
	Field string
	// Index counts from 0 within "subject_to" and "residuals".
	Index int
	// Name is that of the item at fault within "variables", "let" and "parameters".
	Name string
	Err  error
}

func (e *Error) Error() string { return e.Field + ": " + e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

// Fingerprint hashes the objective, the constraints, the bounds and the data. Labels, sizes, starts and optima are no
// part of it, except that Go code is known by its Name.
func (d *Definition) Fingerprint() [32]byte {
	source, err := d.source()
	if err != nil {
		return [32]byte{} // such a Definition builds no problem
	}
	if len(d.Variables)+len(d.Parameters) == 0 && !d.hasBounds() {
		return source.Fingerprint()
	}
	h := canon.New("model").Hash(source.Fingerprint()).Hash(d.Lower.Fingerprint()).Hash(d.Upper.Fingerprint())
	h.Int(len(d.Variables))
	for _, v := range d.Variables {
		h.Text(v.Name).Texts(v.Size).Hash(v.Lower.Fingerprint()).Hash(v.Upper.Fingerprint())
	}
	for _, name := range slices.Sorted(maps.Keys(d.Parameters)) {
		h.Text(name).Float(d.Parameters[name])
	}
	return h.Sum()
}

// textHash begins the fingerprint of the sources that a Definition holds in its own fields.
func (d *Definition) textHash() *canon.Hasher {
	h := canon.New("function").Text(d.Minimize).Texts(d.SubjectTo).Int(len(d.Data))
	for _, name := range slices.Sorted(maps.Keys(d.Data)) {
		h.Text(name).Floats(d.Data[name])
	}
	return h
}
