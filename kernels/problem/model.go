package problem

import (
	"math"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// Model is a problem of one size, with all that a solver may know of it:
//
//	minimise f(x)   subject to   ConstraintLower <= c(x) <= ConstraintUpper,   Lower <= x <= Upper.
//
// A Model is itself a Problem, so any solver takes it. Every field but Problem may be left out. Nobody may change
// the slices while a solver runs.
type Model struct {
	// Problem is f. Its optional abilities, such as Hessianer, are those of the Model.
	Problem
	// Lower and Upper bound the variables. Each is nil or has Dim entries, which are infinite where x is free.
	Lower, Upper []float64
	// Constraints is c.
	Constraints Constrainer
	// ConstraintLower and ConstraintUpper are the range of each row of c, equal for an equality and infinite on an
	// open side. Each is nil, which stands for zeros, or has an entry for each row.
	ConstraintLower, ConstraintUpper []float64
	// Residuals is r, when f(x) = Σ r_i(x)².
	Residuals Residualer
	// Lagrangian gives second derivatives of f and c together. Without constraints, f's own Hessian serves.
	Lagrangian LagrangianHessianer
	// Maximize reports that f is the negative of a function that the user maximises. Solvers ignore it.
	Maximize bool
}

// Residualer gives the terms of a sum of squares.
type Residualer interface {
	// NumResiduals returns the length of r. With 0 the residuals cannot be had after all.
	NumResiduals() int
	// Residuals writes r(x) to r.
	Residuals(r, x []float64)
	// NewResidualJacobian returns a zero matrix, one row a residual, with every entry that can be non-zero.
	NewResidualJacobian() *linalg.Sparse
	// ResidualJacobian writes the derivatives of r at x to the values of a matrix from NewResidualJacobian.
	ResidualJacobian(jac *linalg.Sparse, x []float64)
}

// LagrangianHessianer gives exact second derivatives of σ·f + λ·c as a sparse matrix.
type LagrangianHessianer interface {
	// LagrangianHessianEntries bounds from above, cheaply, the number of entries of NewLagrangianHessian.
	LagrangianHessianEntries() int
	// NewLagrangianHessian returns a zero lower triangle with every entry that can be non-zero, and the whole diagonal.
	NewLagrangianHessian() *linalg.Sparse
	// LagrangianHessian writes σ∇²f(x) + Σ λ_i ∇²c_i(x) to the values of a matrix from NewLagrangianHessian.
	LagrangianHessian(hess *linalg.Sparse, x []float64, sigma float64, lambda []float64)
}

// ModelOf returns p if it is a Model, and else the Model that p's optional abilities describe.
func ModelOf(p Problem) *Model {
	switch p := p.(type) {
	case *Model:
		return p
	case modelled:
		return p.model()
	}
	m := &Model{Problem: p}
	if c, ok := p.(Constrainer); ok && c.NumConstraints() > 0 {
		m.Constraints = c
	}
	m.Residuals, _ = p.(Residualer)
	m.Lagrangian, _ = p.(LagrangianHessianer)
	return m
}

// NumConstraints returns the number of rows of c.
func (m *Model) NumConstraints() int {
	if m.Constraints == nil {
		return 0
	}
	return m.Constraints.NumConstraints()
}

// Range returns the least and the greatest value that row i of c may take.
func (m *Model) Range(i int) (lower, upper float64) {
	if m.ConstraintLower != nil {
		lower = m.ConstraintLower[i]
	}
	if m.ConstraintUpper != nil {
		upper = m.ConstraintUpper[i]
	}
	return lower, upper
}

// SetCheckpoint passes the function to each part that is a Checkpointer.
func (m *Model) SetCheckpoint(checkpoint func()) {
	for _, part := range []any{m.Problem, m.Constraints, m.Residuals, m.Lagrangian} {
		if c, ok := part.(Checkpointer); ok {
			c.SetCheckpoint(checkpoint)
		}
	}
}

// Features is a set of what a problem has, or of what a method handles or needs.
type Features uint

// The features. The first three restrict x, so a method must handle them. The others are offers that it may ignore.
const (
	Bounds Features = 1 << iota
	Equalities
	Inequalities
	Residuals
	// Hessian is that of the Lagrangian, which without constraints is that of f.
	Hessian

	// Restrictions holds the features that a method cannot ignore.
	Restrictions = Bounds | Equalities | Inequalities
)

var featureNames = []string{"bounds", "equalities", "inequalities", "residuals", "hessian"}

// Has reports whether f holds all of other.
func (f Features) Has(other Features) bool { return f&other == other }

// String lists the features, as in "bounds, equalities".
func (f Features) String() string {
	var names []string
	for i, name := range featureNames {
		if f.Has(1 << i) {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

// Features returns what the model has.
func (m *Model) Features() Features {
	var f Features
	if slices.ContainsFunc(m.Lower, scalar.Finite) || slices.ContainsFunc(m.Upper, scalar.Finite) {
		f |= Bounds
	}
	for i := range m.NumConstraints() {
		f |= rangeFeature(m.Range(i))
	}
	if m.Residuals != nil {
		f |= Residuals
	}
	_, hasHessian := m.Problem.(Hessianer)
	if m.Lagrangian != nil || hasHessian && m.NumConstraints() == 0 {
		f |= Hessian
	}
	return f
}

func rangeFeature(lower, upper float64) Features {
	if lower == upper && !math.IsInf(lower, 0) {
		return Equalities
	}
	return Inequalities
}
