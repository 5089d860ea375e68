package problem

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/factor"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// Definiteness is what is known of the sign of a symmetric matrix's least eigenvalue.
type Definiteness int

const (
	// Undecided is for a matrix too large to factor, in which a search found no negative eigenvalue.
	Undecided Definiteness = iota
	// Definite is positive definite.
	Definite
	// Singular has a least eigenvalue within rounding of 0.
	Singular
	// Indefinite has a negative eigenvalue.
	Indefinite
)

const (
	// With a unit diagonal, an eigenvalue between these counts as 0. The lower allows for entries saved to nine digits.
	leastPositive, leastNegative = 1e-14, -1e-8
	// A factorisation within these takes about a second.
	factorBytes, factorOperations = 256 << 20, 4e9
	// The search takes this many steps, and fewer where they would multiply more entries than this.
	searchSteps, searchEntries = 300, 3e8
)

// Definiteness classifies A, in about a second at most beyond reading it a few times.
func (q *Quadratic) Definiteness() Definiteness {
	scaled, ok := unitDiagonal(q.A)
	if !ok {
		return Indefinite
	}
	if plan := factor.PlanCholesky(scaled); plan.Bytes() <= factorBytes && plan.Operations() <= factorOperations {
		switch cholesky := plan.New(); {
		case cholesky.FactorDefinite(scaled, -leastPositive):
			return Definite
		case cholesky.FactorDefinite(scaled, -leastNegative):
			return Singular
		}
		return Indefinite
	}
	spectrum, ok := factor.Lanczos(scaled.Rows, scaled.SymmetricProduct, min(searchSteps, max(searchEntries/len(scaled.Values), 10)))
	if ok && spectrum.Least.Hi < leastNegative {
		return Indefinite
	}
	return Undecided
}

// unitDiagonal scales rows and columns alike, which keeps the eigenvalues' signs. It reports false where one entry or a
// 2 by 2 block shows a negative eigenvalue.
func unitDiagonal(a *linalg.Sparse) (*linalg.Sparse, bool) {
	roots := make([]float64, a.Rows)
	scaled := *a
	scaled.Values = make([]float64, 0, len(a.Values))
	for i := range roots {
		roots[i] = math.Sqrt(a.At(i, i))
		columns, values := a.Row(i)
		for k, value := range values {
			if value != 0 {
				value = value / roots[i] / roots[columns[k]]
			}
			if !(math.Abs(value) <= 1-leastNegative) {
				return nil, false
			}
			scaled.Values = append(scaled.Values, value)
		}
	}
	return &scaled, true
}
