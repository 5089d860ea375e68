// Package sparsity finds which entries of a Jacobian or a Hessian can be non-zero, and how to compute just those.
package sparsity

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// Pattern is the layout of a linalg.Sparse, without values.
type Pattern struct {
	RowStart []int
	Columns  []int32
}

// Matrix returns a new zero matrix with this pattern.
func (p *Pattern) Matrix(cols int) *linalg.Sparse {
	a := &linalg.Sparse{
		Rows: len(p.RowStart) - 1, Cols: cols, RowStart: slices.Clone(p.RowStart),
		Columns: make([]int, len(p.Columns)), Values: make([]float64, len(p.Columns)),
	}
	for k, column := range p.Columns {
		a.Columns[k] = int(column)
	}
	return a
}

func (p *Pattern) row(i int) []int32 { return p.Columns[p.RowStart[i]:p.RowStart[i+1]] }

// find returns the place of an entry, or -1 if the pattern lacks it.
func (p *Pattern) find(row, column int) int {
	columns := p.row(row)
	if column < len(columns) && int(columns[column]) == column { // as in a dense row
		return p.RowStart[row] + column
	}
	if k, found := slices.BinarySearch(columns, int32(column)); found {
		return p.RowStart[row] + k
	}
	return -1
}
