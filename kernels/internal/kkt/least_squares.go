package kkt

import (
	"errors"
	"fmt"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/ldl"
	"github.com/optsweep/optsweep/kernels/internal/lq"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// Dependence is the distance from the span of the other rows, relative to a row's size, up to which it is dependent.
const Dependence = 1e-10

// MemoryError refuses a factorisation that would pass the memory limit.
type MemoryError struct{ Bytes int64 }

func (e *MemoryError) Error() string { return fmt.Sprintf("a factorisation needs %d bytes", e.Bytes) }

// LeastSquares finds the y that minimises ‖v − Bᵀy‖₂, for matrices B of one pattern and any rank.
type LeastSquares interface {
	// Factor prepares for B, whose rows count as dependent within the tolerance.
	Factor(b *linalg.Sparse, tolerance float64) error
	Solve(y, v []float64)
}

func (j *Judge) reserve(bytes int64) {
	if j.Reserve != nil {
		j.Reserve(bytes)
	}
}

// newLeastSquares uses an orthogonal factorisation while that takes at most denseWork multiplications or the
// pattern is a narrow band, and else a sparse symmetric one, which squares the condition number.
func (j *Judge) newLeastSquares(pattern *linalg.Sparse, denseWork float64, checkpoint func()) (LeastSquares, error) {
	const leastBanded, widestBand = 50, 40
	m, n := pattern.Rows, pattern.Cols
	work := float64(m) * float64(n) * float64(min(m, n))
	if m >= leastBanded && m <= n && n <= 3*m {
		s := lq.Analyse(pattern)
		if 4*s.Work <= work && s.Storage <= float64(2*widestBand*m) && int64(8*s.Storage) <= j.MemoryLimit {
			j.reserve(int64(8 * s.Storage))
			return &orthogonal{lq.NewFrontal(new(aligned.Arena), s, n, checkpoint), make([]bool, m)}, nil
		}
	}
	if work <= denseWork && 8*int64(m)*int64(n) <= j.MemoryLimit {
		j.reserve(8 * int64(m) * int64(n))
		return &orthogonal{lq.NewDense(new(aligned.Arena), m, n, checkpoint), make([]bool, m)}, nil
	}
	return j.newAugmented(pattern, checkpoint)
}

type orthogonal struct {
	factors lq.Factorisation
	aside   []bool
}

func (o *orthogonal) Factor(b *linalg.Sparse, tolerance float64) error {
	clear(o.aside)
	o.factors.Factor(b, o.aside, tolerance)
	return nil
}

func (o *orthogonal) Solve(y, v []float64) { o.factors.SolveTransposed(y, v) }

// augmented solves [I Bᵀ; B 0]·(r, y) = (v, 0), with each row of B divided by its size.
type augmented struct {
	n                    int
	matrix               *linalg.Sparse
	factor               *ldl.Factor
	sizes, right, answer []float64
}

func (j *Judge) newAugmented(pattern *linalg.Sparse, checkpoint func()) (LeastSquares, error) {
	const perEntry, perRow = 40, 150 // of the matrix, and of the graph that orders it
	m, n := pattern.Rows, pattern.Cols
	j.reserve(perEntry*int64(len(pattern.Values)) + perRow*int64(m+n))
	k := &linalg.Sparse{Rows: n + m, Cols: n + m, RowStart: make([]int, 1, n+m+1), Columns: make([]int, 0, n+m+len(pattern.Values))}
	for i := range n + m {
		if i >= n {
			columns, _ := pattern.Row(i - n)
			k.Columns = append(k.Columns, columns...)
		}
		k.Columns = append(k.Columns, i)
		k.RowStart = append(k.RowStart, len(k.Columns))
	}
	k.Values = make([]float64, len(k.Columns))
	for i := range n {
		k.Values[i] = 1
	}
	plan := ldl.Analyse(k, checkpoint)
	if plan.Bytes() > j.MemoryLimit {
		return nil, &MemoryError{plan.Bytes()}
	}
	j.reserve(plan.Bytes())
	a := &augmented{n: n, matrix: k, factor: plan.New(), sizes: make([]float64, m), right: make([]float64, n+m), answer: make([]float64, n+m)}
	a.factor.Limit, a.factor.Growing = j.MemoryLimit, j.Reserve
	return a, nil
}

func (a *augmented) Factor(b *linalg.Sparse, tolerance float64) error {
	const leastPivot = 1e-13
	for i := range a.sizes {
		if a.sizes[i] = lq.RowSize(b, i); a.sizes[i] == 0 {
			a.sizes[i] = 1
		}
		_, from := b.Row(i)
		_, to := a.matrix.Row(a.n + i)
		for e, value := range from {
			to[e] = value / a.sizes[i]
		}
	}
	a.factor.Negligible = max(leastPivot, tolerance*tolerance)
	_, err := a.factor.Factor(a.matrix)
	if errors.Is(err, ldl.ErrMemory) {
		return &MemoryError{2 * a.factor.Limit}
	}
	return err
}

func (a *augmented) Solve(y, v []float64) {
	copy(a.right, v)
	a.factor.SolveRefined(a.matrix, a.answer, a.right)
	for i, size := range a.sizes {
		y[i] = a.answer[a.n+i] / size
	}
}
