package lq

import (
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// DenseRows holds rows of a Jacobian for a factorisation that reorders them as it pivots.
type DenseRows struct {
	dense.Matrix
	// Row k comes from row From[k] of the Jacobian, whose largest magnitude is Sizes[k].
	From  []int
	Sizes []float64
}

// NewDenseRows makes room for an m×n Jacobian.
func NewDenseRows(arena *aligned.Arena, m, n int) DenseRows {
	return DenseRows{dense.New(arena, m, n), make([]int, m), arena.Vector(m)}
}

// Select sets aside the Jacobian's zero rows, and gives a cleared row to each that is not set aside. It returns their
// number, and the caller fills them in.
func (a *DenseRows) Select(jac *linalg.Sparse, aside []bool) (count int) {
	for i := range jac.Rows {
		size := RowSize(jac, i)
		aside[i] = aside[i] || size == 0
		if !aside[i] {
			clear(a.Row(count))
			a.From[count], a.Sizes[count] = i, size
			count++
		}
	}
	return count
}

// SwapRows exchanges two rows, with what is known of them.
func (a *DenseRows) SwapRows(i, j int) {
	a.Matrix.SwapRows(i, j)
	a.From[i], a.From[j] = a.From[j], a.From[i]
	a.Sizes[i], a.Sizes[j] = a.Sizes[j], a.Sizes[i]
}
