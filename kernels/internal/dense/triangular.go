package dense

import "github.com/optsweep/optsweep/kernels/vec"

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
