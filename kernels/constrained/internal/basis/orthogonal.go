package basis

import (
	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/internal/factor"
	"github.com/optsweep/optsweep/kernels/internal/lq"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// factors is an LQ factorisation with a Z that is stored, one column of it to a row of z.
type factors struct {
	lq.Factorisation
	rank int
	z    dense.Matrix
}

func (b *factors) Factor(jac *linalg.Sparse, aside []bool, tolerance float64, _ Basis) lq.Rank {
	rank := b.Factorisation.Factor(jac, aside, tolerance)
	b.rank = rank.Kept
	return rank
}

func (b *factors) Reduce(dst, v []float64) { b.z.Product(dst, v) }
func (b *factors) Expand(dst, h []float64) { b.z.TransposedProduct(dst, h) }

// orthogonal is an orthonormal basis. With an aligner it is the one nearest to its predecessor, which does not
// depend on the basis that the factorisation happens to give; Gram-Schmidt would.
type orthogonal struct {
	factors
	aligner *aligner
}

func (b *orthogonal) Span(previous Basis) (changed bool) {
	old, _ := previous.(*orthogonal)
	if old == nil || old.rank != b.rank || b.aligner == nil {
		b.NullSpace(&b.z)
		return old != nil && old.rank != b.rank
	}
	var continued bool
	if now, ok := b.Factorisation.(*lq.Dense); ok && b.rank < old.z.Rows {
		continued = b.aligner.byRanges(&b.z, &old.z, now, old.Factorisation.(*lq.Dense))
	} else {
		continued = b.aligner.byNullSpaces(&b.z, &old.z, b.Factorisation)
	}
	if !continued {
		b.NullSpace(&b.z)
	}
	return !continued
}

// aligner finds the nearest basis, by whichever of the null space and its complement is the smaller. The two make
// the same angles with their predecessors, and it refuses when the cosine of one is 0.1 or less.
type aligner struct {
	checkpoint        func()
	polar             dense.Polar
	turn, q, old, sum dense.Matrix
	cholesky          factor.Full
	weights           []float64
}

// byNullSpaces turns any basis Q of the null space by the polar factor of its products with the old Z, in O(nd²).
func (a *aligner) byNullSpaces(z, oldZ *dense.Matrix, now lq.Factorisation) bool {
	now.NullSpace(&a.q)
	return a.nearest(z, &a.q, oldZ)
}

// nearest writes to dst the orthonormal basis of the span of q that is nearest to target.
func (a *aligner) nearest(dst, q, target *dense.Matrix) bool {
	a.turn.MulTransposed(target, q, a.checkpoint)
	if !a.polar.Orthogonalise(&a.turn, a.checkpoint) {
		return false
	}
	dst.Mul(&a.turn, q, a.checkpoint)
	return true
}

// byRanges gives the same Z in O(ndm). With aligned bases of the old and new ranges, the reflection in the span of
// their sums swaps the ranges, and takes the old Z to the nearest new one. Being orthogonal, it lets no error grow.
func (a *aligner) byRanges(z, oldZ *dense.Matrix, now, before *lq.Dense) bool {
	now.Range(&a.q)
	before.Range(&a.old)
	if !a.nearest(&a.sum, &a.old, &a.q) {
		return false
	}
	vec.Axpy(a.sum.Data, 1, a.q.Data)
	gram := &a.turn
	gram.Gram(&a.sum, a.checkpoint)
	a.cholesky.FactorDefinite(gram.Rows, gram.Data, 0, a.checkpoint) // cannot fail: the eigenvalues lie between 2 and 4
	a.weights = dense.Resize(a.weights, gram.Rows)
	z.Resize(oldZ.Rows, oldZ.Cols)
	copy(z.Data, oldZ.Data)
	for i := range z.Rows {
		a.checkpoint()
		a.sum.Product(a.weights, z.Row(i))
		a.cholesky.Solve(a.weights)
		for k, weight := range a.weights {
			vec.Axpy(z.Row(i), -2*weight, a.sum.Row(k))
		}
	}
	return true
}

// implicit is the orthonormal basis of a dense factorisation, applied through its reflections.
type implicit struct {
	*lq.Dense
	rank int
}

func (b *implicit) Factor(jac *linalg.Sparse, aside []bool, tolerance float64, _ Basis) lq.Rank {
	rank := b.Dense.Factor(jac, aside, tolerance)
	b.rank = rank.Kept
	return rank
}

func (b *implicit) Span(previous Basis) (changed bool) {
	old, _ := previous.(*implicit)
	return old != nil && old.rank != b.rank
}
