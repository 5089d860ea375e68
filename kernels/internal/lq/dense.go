package lq

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// pivotShare lets the earliest row go next unless another is far more independent. Of a repeated constraint the
// first is then kept, and two nearly parallel rows cannot hide the dependence of a third.
const pivotShare = 0.1

// Dense is the Householder factorisation with threshold pivoting on rows. It costs O(m²n).
type Dense struct {
	checkpoint func()
	// Row k of packed holds row k of L up to the diagonal, then the tail of reflection k. It comes from a row of the
	// Jacobian divided by its size.
	packed DenseRows
	taus   []float64
	rank   int

	independence, work []float64
}

// NewDense returns an empty factorisation for m×n Jacobians.
func NewDense(arena *aligned.Arena, m, n int, checkpoint func()) *Dense {
	return &Dense{
		checkpoint: checkpoint, packed: NewDenseRows(arena, m, n), taus: arena.Vector(m),
		independence: arena.Vector(m), work: arena.Vector(n),
	}
}

// Factor implements Factorisation.
func (f *Dense) Factor(jac *linalg.Sparse, aside []bool, tolerance float64) Rank {
	live := f.load(jac, aside)
	rank := Rank{Weakest: math.Inf(1)}
	for k := 0; k < live; k++ {
		f.checkpoint()
		most := 0.0
		for i := k; i < live; {
			f.independence[i] = vec.Norm(f.packed.Row(i)[k:])
			if f.independence[i] > tolerance {
				most = max(most, f.independence[i])
				i++
				continue
			}
			aside[f.packed.From[i]] = true
			live--
			f.packed.SwapRows(i, live)
		}
		next := -1
		for i := k; i < live; i++ {
			if f.independence[i] >= pivotShare*most && (next < 0 || f.packed.From[i] < f.packed.From[next]) {
				next = i
			}
		}
		if next < 0 {
			break
		}
		norm := f.independence[next]
		f.packed.SwapRows(k, next)
		v := f.packed.Row(k)[k:]
		tau, image := makeReflector(v, 0, norm)
		for i := k + 1; i < live; i++ {
			reflect(f.packed.Row(i)[k:], v, tau)
		}
		f.taus[k], v[0] = tau, image
		rank.Kept, rank.Weakest = k+1, min(rank.Weakest, norm)
	}
	f.rank = rank.Kept
	return rank
}

// load copies the rows that take part, scaled, and returns their number.
func (f *Dense) load(jac *linalg.Sparse, aside []bool) int {
	live := f.packed.Select(jac, aside)
	for k, i := range f.packed.From[:live] {
		row, size := f.packed.Row(k), f.packed.Sizes[k]
		columns, values := jac.Row(i)
		for e, j := range columns {
			row[j] = values[e] / size
		}
	}
	return live
}

// reflect applies reflection k, whose leading 1 shares its place with the diagonal of L.
func (f *Dense) reflect(x []float64, k int) {
	v := f.packed.Row(k)[k:]
	diagonal := v[0]
	v[0] = 1
	reflect(x[k:], v, f.taus[k])
	v[0] = diagonal
}

// toCoordinates returns Q·v in scratch space: the range's coordinates, then the null space's.
func (f *Dense) toCoordinates(v []float64) []float64 {
	copy(f.work, v)
	for k := range f.rank {
		f.reflect(f.work, k)
	}
	return f.work
}

// fromCoordinates overwrites x with Qᵀx.
func (f *Dense) fromCoordinates(x []float64) {
	for k := f.rank - 1; k >= 0; k-- {
		f.reflect(x, k)
	}
}

// Solve implements Factorisation.
func (f *Dense) Solve(dst, c []float64) {
	clear(dst)
	for k := range f.rank {
		dst[k] = c[f.packed.From[k]] / f.packed.Sizes[k]
	}
	f.packed.SolveLower(dst[:f.rank])
	f.fromCoordinates(dst)
}

// SolveTransposed implements Factorisation.
func (f *Dense) SolveTransposed(dst, v []float64) {
	y := f.toCoordinates(v)[:f.rank]
	f.packed.SolveLowerTransposed(y)
	clear(dst)
	for k, value := range y {
		dst[f.packed.From[k]] = value / f.packed.Sizes[k]
	}
}

// NullSpace implements Factorisation.
func (f *Dense) NullSpace(z *dense.Matrix) { f.rowsOfQ(z, f.rank, f.packed.Cols) }

// Range makes the rows of q an orthonormal basis of the span of the Jacobian's rows.
func (f *Dense) Range(q *dense.Matrix) { f.rowsOfQ(q, 0, f.rank) }

func (f *Dense) rowsOfQ(q *dense.Matrix, from, to int) {
	q.Resize(to-from, f.packed.Cols)
	clear(q.Data)
	for i := range q.Rows {
		f.checkpoint()
		q.Row(i)[from+i] = 1
		f.fromCoordinates(q.Row(i))
	}
}

// Reduce writes Zᵀv to dst for the basis Z of NullSpace, in O(mn) and without forming it.
func (f *Dense) Reduce(dst, v []float64) { copy(dst, f.toCoordinates(v)[f.rank:]) }

// Expand writes Z·h to dst, like Reduce.
func (f *Dense) Expand(dst, h []float64) {
	clear(dst[:f.rank])
	copy(dst[f.rank:], h)
	f.fromCoordinates(dst)
}
