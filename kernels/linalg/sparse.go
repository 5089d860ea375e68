// Package linalg holds the sparse matrices in which problems give their Hessians and Jacobians.
package linalg

// Sparse is a matrix in compressed rows. Row i holds the entries RowStart[i] up to RowStart[i+1] of Columns and
// Values, with columns counted from 0 and strictly rising. A symmetric matrix is stored as its lower triangle.
type Sparse struct {
	Rows, Cols int
	RowStart   []int
	Columns    []int
	Values     []float64
}
