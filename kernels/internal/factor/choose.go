package factor

import (
	"github.com/optsweep/optsweep/kernels/internal/ldl"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// Definite solves systems with positive definite matrices of one pattern.
type Definite interface {
	// FactorDefinite factors A + shift·I, and reports whether that matrix is positive definite.
	FactorDefinite(a *linalg.Sparse, shift float64) bool
	// Solve replaces x by (A + shift·I)⁻¹x.
	Solve(x []float64)
}

// DefinitePlan is the shape of the cheaper of two factors: the envelope, which suits narrow bands and full matrices,
// and the multifrontal one of package ldl, which suits the rest.
type DefinitePlan struct {
	envelope   CholeskyPlan
	frontal    *ldl.Plan
	checkpoint func()
}

// PlanDefinite chooses a factorisation for the pattern of a. The checkpoint is as in [ldl.Analyse], but not nil.
func PlanDefinite(a *linalg.Sparse, checkpoint func()) DefinitePlan {
	// Fronts cost a row as much as overhead operations, and are not worth an analysis below leastOperations.
	const overhead, leastOperations = 100, 1e5
	p := DefinitePlan{envelope: PlanCholesky(a), checkpoint: checkpoint}
	checkpoint()
	operations, fixed := p.envelope.Operations(), float64(overhead*a.Rows)
	if operations <= max(leastOperations, 2*fixed) || p.envelope.start[a.Rows] <= 2*len(a.Columns) {
		return p
	}
	if frontal := ldl.Analyse(a, checkpoint); 1.5*(frontal.Operations()+fixed) < operations {
		return DefinitePlan{frontal: frontal}
	}
	return p
}

// Bytes returns the memory of the plan and its factor together.
func (p DefinitePlan) Bytes() int64 {
	if p.frontal != nil {
		return p.frontal.Bytes()
	}
	return p.envelope.Bytes()
}

// Operations returns about how many floating-point operations one factorisation takes.
func (p DefinitePlan) Operations() float64 {
	if p.frontal != nil {
		return p.frontal.Operations()
	}
	return p.envelope.Operations()
}

// New takes the memory for the factor, which is a *Cholesky or an *ldl.Factor.
func (p DefinitePlan) New() Definite {
	if p.frontal != nil {
		return p.frontal.New()
	}
	c := p.envelope.New()
	c.Checkpoint = p.checkpoint
	return c
}
