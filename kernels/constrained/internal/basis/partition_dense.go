package basis

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/lq"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// largestEntry bounds Z in a partition that is kept. Beyond it the basic variables are too sensitive to the free ones.
const largestEntry = 10

// densePartition is a partition by Gaussian elimination. With B the basic columns and N the free ones, Z is -B⁻¹N in
// the basic rows and the identity in the others, and A⁻ is B⁻¹ in the basic rows and zero in the others.
type densePartition struct {
	checkpoint func()
	rank       int
	// columns lists the basic variables, then the free ones, each part rising; place is its inverse.
	columns, place []int
	// table holds the LU factors of B, with the unit diagonal in L, and then B⁻¹N.
	table lq.DenseRows
	work  []float64
}

func newDensePartition(arena *aligned.Arena, m, n int, checkpoint func()) *densePartition {
	return &densePartition{
		checkpoint: checkpoint, columns: make([]int, n), place: make([]int, n),
		table: lq.NewDenseRows(arena, m, n), work: arena.Vector(n),
	}
}

func (b *densePartition) Factor(jac *linalg.Sparse, aside []bool, tolerance float64, previous Basis) lq.Rank {
	if old, ok := previous.(*densePartition); ok {
		copy(b.columns, old.columns)
		if b.rank = b.load(jac, aside); b.rank == old.rank {
			if weakest := b.eliminate(); weakest > tolerance && b.tabulate() <= largestEntry {
				return lq.Rank{Kept: b.rank, Weakest: weakest}
			}
		}
	}
	weakest := b.choose(jac, aside, tolerance)
	b.load(jac, aside)
	b.eliminate()
	b.tabulate()
	return lq.Rank{Kept: b.rank, Weakest: weakest}
}

// load copies the rows that take part, with their entries in the order of b.columns, and returns their number.
func (b *densePartition) load(jac *linalg.Sparse, aside []bool) int {
	for k, j := range b.columns {
		b.place[j] = k
	}
	live := b.table.Select(jac, aside)
	for k, i := range b.table.From[:live] {
		row := b.table.Row(k)
		columns, values := jac.Row(i)
		for e, j := range columns {
			row[b.place[j]] = values[e]
		}
	}
	return live
}

// choose picks the basic variables by complete pivoting, with ties going to the lowest column and then the lowest
// row. It returns the least pivot, relative to its row.
func (b *densePartition) choose(jac *linalg.Sparse, aside []bool, tolerance float64) (weakest float64) {
	for j := range b.columns {
		b.columns[j] = j
	}
	live := b.load(jac, aside)
	weakest = math.Inf(1)
	for b.rank = 0; ; b.rank++ {
		b.checkpoint()
		k, row, column, largest := b.rank, -1, 0, 0.0
		for i := k; i < live; {
			size := vec.NormInf(b.table.Row(i))
			if !(size > tolerance*b.table.Sizes[i]) {
				aside[b.table.From[i]] = true
				live--
				b.table.SwapRows(i, live)
				continue
			}
			if size >= largest {
				j := slices.IndexFunc(b.table.Row(i), func(x float64) bool { return math.Abs(x) == size })
				if size > largest || j < column || j == column && b.table.From[i] < b.table.From[row] {
					row, column, largest = i, j, size
				}
			}
			i++
		}
		if row < 0 {
			break
		}
		b.table.SwapRows(k, row)
		weakest = min(weakest, largest/b.table.Sizes[k])
		pivots := b.table.Row(k)
		for i := k + 1; i < live; i++ {
			if other := b.table.Row(i); other[column] != 0 {
				vec.Axpy(other, -other[column]/pivots[column], pivots)
				other[column] = 0
			}
		}
		from := slices.Index(b.columns, column)
		b.columns[k], b.columns[from] = column, b.columns[k]
	}
	slices.Sort(b.columns[:b.rank])
	slices.Sort(b.columns[b.rank:])
	return weakest
}

// eliminate factorises B with scaled row pivoting and returns the least pivot, relative to its row.
func (b *densePartition) eliminate() (weakest float64) {
	weakest = math.Inf(1)
	for k := range b.rank {
		b.checkpoint()
		row, largest := k, 0.0
		for i := k; i < b.rank; i++ {
			if size := math.Abs(b.table.Row(i)[k]) / b.table.Sizes[i]; size > largest {
				row, largest = i, size
			}
		}
		if weakest = min(weakest, largest); largest == 0 {
			break
		}
		b.table.SwapRows(k, row)
		pivots := b.table.Row(k)
		for i := k + 1; i < b.rank; i++ {
			if other := b.table.Row(i); other[k] != 0 {
				other[k] /= pivots[k]
				vec.Axpy(other[k+1:], -other[k], pivots[k+1:])
			}
		}
	}
	return weakest
}

// tabulate completes B⁻¹N by back substitution and returns its largest magnitude.
func (b *densePartition) tabulate() (largest float64) {
	for k := b.rank - 1; k >= 0; k-- {
		b.checkpoint()
		row := b.table.Row(k)
		free := row[b.rank:]
		for j := k + 1; j < b.rank; j++ {
			if row[j] != 0 {
				vec.Axpy(free, -row[j], b.table.Row(j)[b.rank:])
			}
		}
		for j := range free {
			free[j] /= row[k]
		}
		largest = max(largest, vec.NormInf(free))
	}
	return largest
}

func (b *densePartition) Span(previous Basis) (changed bool) {
	old, _ := previous.(*densePartition)
	return old != nil && !slices.Equal(b.columns[:b.rank], old.columns[:old.rank])
}

func (b *densePartition) Solve(dst, c []float64) {
	x := b.work[:b.rank]
	for k := range x {
		x[k] = c[b.table.From[k]] - vec.Dot(b.table.Row(k)[:k], x[:k])
	}
	clear(dst)
	for k := b.rank - 1; k >= 0; k-- {
		row := b.table.Row(k)
		x[k] = (x[k] - vec.Dot(row[k+1:b.rank], x[k+1:])) / row[k]
		dst[b.columns[k]] = x[k]
	}
}

func (b *densePartition) SolveTransposed(dst, v []float64) {
	x := b.work[:b.rank]
	for k := range x {
		x[k] = v[b.columns[k]]
	}
	for k := range x {
		row := b.table.Row(k)
		x[k] /= row[k]
		vec.Axpy(x[k+1:], -x[k], row[k+1:b.rank])
	}
	clear(dst)
	for k := b.rank - 1; k >= 0; k-- {
		vec.Axpy(x[:k], -x[k], b.table.Row(k)[:k])
		dst[b.table.From[k]] = x[k]
	}
}

func (b *densePartition) Reduce(dst, v []float64) {
	for k, j := range b.columns[b.rank:] {
		dst[k] = v[j]
	}
	for k, j := range b.columns[:b.rank] {
		vec.Axpy(dst, -v[j], b.table.Row(k)[b.rank:])
	}
}

func (b *densePartition) Expand(dst, h []float64) {
	for k, j := range b.columns[b.rank:] {
		dst[j] = h[k]
	}
	for k, j := range b.columns[:b.rank] {
		dst[j] = -vec.Dot(b.table.Row(k)[b.rank:], h)
	}
}
