package basis

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/lq"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// bandedPartition is the same splitting as densePartition, derived in O(nd²) from the frontal factorisation: Z is
// the basis of the null space that is the identity in the free rows, and A⁻c is A⁺c less the null vector that
// agrees with it there. The basic block is never factorised, so a singular one merely leads to another choice.
type bandedPartition struct {
	factors
	checkpoint func()
	// parameters are the first choice of free variables.
	parameters []int
	// free is empty until Span, which leaves A⁻ = A⁺.
	free []int
	work []float64
}

func newBandedPartition(arena *aligned.Arena, f *lq.Frontal, n int, checkpoint func()) *bandedPartition {
	return &bandedPartition{
		factors: factors{Factorisation: f}, checkpoint: checkpoint, parameters: f.DenseColumns, work: arena.Vector(n),
	}
}

func (b *bandedPartition) Factor(jac *linalg.Sparse, aside []bool, tolerance float64, previous Basis) lq.Rank {
	b.free = b.free[:0]
	return b.factors.Factor(jac, aside, tolerance, previous)
}

func (b *bandedPartition) Span(previous Basis) (changed bool) {
	old, _ := previous.(*bandedPartition)
	wanted := b.parameters
	if old != nil && old.rank == b.rank {
		wanted = old.free
	}
	if !b.reduceOn(wanted) {
		b.reduceOn(nil)
	}
	return old != nil && !slices.Equal(b.free, old.free)
}

// reduceOn forms Z with the wanted variables free, and others chosen by complete pivoting. It reports whether that
// was possible with a Z of moderate size.
func (b *bandedPartition) reduceOn(wanted []int) bool {
	// The null vectors start orthonormal, so a pivot this small is rounding.
	const leastPivot = 1e-12
	z := &b.z
	if len(wanted) > len(b.work)-b.rank {
		return false
	}
	b.NullSpace(z)
	b.free = b.free[:0]
	for k := range z.Rows {
		b.checkpoint()
		row, largest := k, 0.0
		for i := k; i < z.Rows; i++ {
			var size float64
			if k < len(wanted) {
				size = math.Abs(z.Row(i)[wanted[k]])
			} else {
				size = vec.NormInf(z.Row(i))
			}
			if size > largest {
				row, largest = i, size
			}
		}
		z.SwapRows(k, row)
		pivots := z.Row(k)
		var column int
		if k >= len(wanted) {
			column = slices.IndexFunc(pivots, func(x float64) bool { return math.Abs(x) == largest })
		} else if column = wanted[k]; largest <= leastPivot {
			return false
		}
		vec.Scale(pivots, 1/pivots[column], pivots)
		pivots[column] = 1
		for i := range z.Rows {
			if other := z.Row(i); i != k && other[column] != 0 {
				vec.Axpy(other, -other[column], pivots)
			}
		}
		b.free = append(b.free, column)
	}
	for k := range b.free {
		least := k + slices.Index(b.free[k:], slices.Min(b.free[k:]))
		b.free[k], b.free[least] = b.free[least], b.free[k]
		z.SwapRows(k, least)
	}
	return len(wanted) == 0 || vec.NormInf(z.Data) <= largestEntry
}

func (b *bandedPartition) Solve(dst, c []float64) {
	b.factors.Solve(dst, c)
	for k, j := range b.free {
		vec.Axpy(dst, -dst[j], b.z.Row(k))
	}
}

func (b *bandedPartition) SolveTransposed(dst, v []float64) {
	copy(b.work, v)
	for k, j := range b.free {
		b.work[j] -= vec.Dot(b.z.Row(k), v)
	}
	b.factors.SolveTransposed(dst, b.work)
}
