package problem

import (
	"maps"
	"slices"

	"github.com/optsweep/optsweep/internal/canon"
)

// Definition describes a problem at every size that it allows. Build turns it into a Problem of one size.
// Its methods do not change it, so goroutines may share it.
type Definition struct {
	// Name is the problem's label, and Aliases are other names that it goes by.
	Name    string
	Aliases []string
	// Set names the catalogue's set that holds the problem, if any does.
	Set string

	// Minimize is the objective, as a formula. It is empty when Quadratic or New is set.
	Minimize string
	// SubjectTo holds equality constraints, one formula or indexed family each.
	SubjectTo []string
	// Data holds the arrays that the formulas name.
	Data map[string][]float64
	// Quadratic is the objective, as a sparse matrix.
	Quadratic *Quadratic
	// New makes the problem at an allowed size, for one that is written in Go. It may be called from several
	// goroutines, and each Problem that it returns needs its own scratch space.
	New func(n int) (Problem, error)
	// Source gives the functions of any other kind of problem, in place of Minimize, Quadratic and New.
	Source Source

	// Size says which numbers of variables the problem allows.
	Size Size
	// Start is the standard start.
	Start Point

	// Optimum is the least value, as a formula in n. It is empty when unknown.
	Optimum string
	// OptimumByN holds least values that are known for single sizes only.
	OptimumByN map[int]float64
	// Minimizer is one point at which the least value is taken. It is the zero Point when unknown.
	Minimizer Point
}

// Error is a mistake in a Definition.
type Error struct {
	// Field names the part at fault as a sweep file does: "minimize", "subject_to", "data", "matrix", "rhs", "n",
	// "start", "optimum" or "minimizer".
	Field string
	// Index counts from 0 within "subject_to".
	Index int
	Err   error
}

func (e *Error) Error() string { return e.Field + ": " + e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

// Fingerprint hashes the objective, the constraints and the data. Names, sizes, points and optima are no part of it,
// except that Go code is known by its Name.
func (d *Definition) Fingerprint() [32]byte {
	source, err := d.source()
	if err != nil {
		return [32]byte{} // such a Definition builds no problem
	}
	return source.Fingerprint()
}

// textHash begins the fingerprint of the sources that a Definition holds in its own fields.
func (d *Definition) textHash() *canon.Hasher {
	h := canon.New("function").Text(d.Minimize).Texts(d.SubjectTo).Int(len(d.Data))
	for _, name := range slices.Sorted(maps.Keys(d.Data)) {
		h.Text(name).Floats(d.Data[name])
	}
	return h
}
