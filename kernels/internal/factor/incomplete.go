package factor

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// PositiveDiagonal returns the sizes of the diagonal entries of a symmetric matrix, with the greatest of them (or
// else 1) in place of a zero. For a positive definite matrix that is the diagonal itself.
func PositiveDiagonal(a *linalg.Sparse) []float64 {
	diagonal, greatest := make([]float64, a.Rows), 0.0
	for i := range diagonal {
		diagonal[i] = math.Abs(a.Values[a.RowStart[i+1]-1])
		greatest = max(greatest, diagonal[i])
	}
	if greatest == 0 {
		greatest = 1
	}
	for i, d := range diagonal {
		if d == 0 {
			diagonal[i] = greatest
		}
	}
	return diagonal
}

// Incomplete is the incomplete Cholesky factorisation IC(0): L·D·Lᵀ equals the matrix on its pattern, and L has no
// entry outside it (Meijerink and van der Vorst, Mathematics of Computation 31, 1977).
type Incomplete struct {
	// Shift is the σ for which A + σ·diag(A) was factored in place of A.
	Shift float64
	// lower holds L, with D on its diagonal, and shares the pattern of the matrix.
	lower linalg.Sparse
}

// IC(0) can fail on a positive definite matrix but not on a diagonally dominant one, so a growing shift ends in
// success (Manteuffel, Mathematics of Computation 34, 1980), unless an entry is not finite or dwarfs the diagonal.
const (
	firstShift = 1e-3
	lastShift  = 1e30
)

// IncompleteBytes returns the memory that NewIncomplete takes.
func IncompleteBytes(a *linalg.Sparse) int64 { return 8 * int64(len(a.Values)+2*a.Rows) }

// NewIncomplete factors a symmetric matrix with its PositiveDiagonal, doubling the shift until every pivot is
// positive. It reports false when no shift serves.
func NewIncomplete(a *linalg.Sparse) (*Incomplete, bool) {
	f := &Incomplete{lower: *a}
	f.lower.Values = make([]float64, len(a.Values))
	diagonal, work := PositiveDiagonal(a), make([]float64, a.Rows)
	for ; f.Shift <= lastShift; f.Shift = max(2*f.Shift, firstShift) {
		copy(f.lower.Values, a.Values)
		if f.factor(diagonal, work) {
			return f, true
		}
	}
	return nil, false
}

// row returns the part of row i of L that is left of the diagonal.
func (f *Incomplete) row(i int) (columns []int, values []float64) {
	lo, hi := f.lower.RowStart[i], f.lower.RowStart[i+1]-1
	return f.lower.Columns[lo:hi], f.lower.Values[lo:hi]
}

func (f *Incomplete) pivot(i int) *float64 { return &f.lower.Values[f.lower.RowStart[i+1]-1] }

// factor spreads the current row of L·D over scaled, which is zero between rows.
func (f *Incomplete) factor(diagonal, scaled []float64) bool {
	for i, d := range diagonal {
		columns, values := f.row(i)
		pivot := d + float64(f.Shift*d)
		for k, j := range columns {
			scaled[j] = values[k] - f.overlap(j, columns[:k], scaled)
			values[k] = scaled[j] / *f.pivot(j)
			pivot -= float64(scaled[j] * values[k])
		}
		for _, j := range columns {
			scaled[j] = 0
		}
		if !usable(pivot) {
			return false
		}
		*f.pivot(i) = pivot
	}
	return true
}

// overlap returns row j of L times scaled, which is zero outside the filled columns. It searches a far longer row
// instead of walking it, or one dense row would cost O(n²).
func (f *Incomplete) overlap(j int, filled []int, scaled []float64) float64 {
	columns, values := f.row(j)
	sum := 0.0
	if len(columns) > 16*len(filled) {
		for _, col := range filled {
			if k, found := slices.BinarySearch(columns, col); found {
				sum += float64(values[k] * scaled[col])
			}
		}
		return sum
	}
	for k, col := range columns {
		sum += float64(values[k] * scaled[col])
	}
	return sum
}

// Solve replaces x by (L·D·Lᵀ)⁻¹x.
func (f *Incomplete) Solve(x []float64) {
	for i, xi := range x {
		columns, values := f.row(i)
		for k, j := range columns {
			xi -= float64(values[k] * x[j])
		}
		x[i] = xi
	}
	for i := range x {
		x[i] /= *f.pivot(i)
	}
	for i := len(x) - 1; i > 0; i-- {
		columns, values := f.row(i)
		xi := x[i]
		for k, j := range columns {
			x[j] -= float64(values[k] * xi)
		}
	}
}
