package dense

import "github.com/optsweep/optsweep/kernels/linalg"

// LowerTriangle returns a zero lower triangle of order n with every entry, for callers that take only sparse matrices.
func LowerTriangle(n int) *linalg.Sparse {
	entries := n * (n + 1) / 2
	a := &linalg.Sparse{Rows: n, Cols: n, RowStart: make([]int, n+1), Columns: make([]int, 0, entries), Values: make([]float64, entries)}
	for i := range n {
		for j := range i + 1 {
			a.Columns = append(a.Columns, j)
		}
		a.RowStart[i+1] = len(a.Columns)
	}
	return a
}
