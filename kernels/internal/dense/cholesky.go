package dense

import (
	"math"

	"github.com/optsweep/optsweep/kernels/vec"
)

// Cholesky overwrites the lower triangle of a symmetric matrix, which is all that it reads, with L of L·Lᵀ.
// It reports whether the matrix is positive definite.
func (a *Matrix) Cholesky(checkpoint func()) bool {
	for i := range a.Rows {
		checkpoint()
		row := a.Row(i)
		for j := range i {
			above := a.Row(j)
			row[j] = (row[j] - vec.Dot(row[:j], above[:j])) / above[j]
		}
		pivot := row[i] - vec.Dot(row[:i], row[:i])
		if !(pivot > 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// SolveLower overwrites x with L⁻¹x, where L is the lower triangle of the leading len(x) rows.
func (a *Matrix) SolveLower(x []float64) {
	for i := range x {
		row := a.Row(i)
		x[i] = (x[i] - vec.Dot(row[:i], x[:i])) / row[i]
	}
}

// SolveLowerTransposed overwrites x with L⁻ᵀx, for the same L as SolveLower.
func (a *Matrix) SolveLowerTransposed(x []float64) {
	for i := len(x) - 1; i >= 0; i-- {
		row := a.Row(i)
		x[i] /= row[i]
		vec.Axpy(x[:i], -x[i], row[:i])
	}
}

// SolveCholesky overwrites x with (L·Lᵀ)⁻¹x after Cholesky.
func (a *Matrix) SolveCholesky(x []float64) {
	a.SolveLower(x)
	a.SolveLowerTransposed(x)
}
