package minimize

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// assembledRows is the most for which a matrix is built from one product for each row.
const assembledRows = 500

// curvature is the Hessian of the Lagrangian at a point, on the moves that the binding limits leave open. Without
// restrictions it is the Hessian of f.
type curvature struct {
	n       int
	product func(dst, v []float64)
	// matrix is nil if it would be too large.
	matrix *linalg.Sparse
	// exact says that no differences went into it.
	exact bool
	// space is nil without restrictions.
	space *kkt.Tangent
}

// curvatureAt evaluates through e at p, which is the point last measured. It forms no matrix of more than
// mostEntries if it can do without, and reports false if the Hessian is not finite or cannot be had.
func (r *run) curvatureAt(e *evaluator, p *point, mostEntries int64) (c curvature, ok bool) {
	h := newHessian(e)
	if r.m > 0 {
		h = newLagrangianHessian(&lagrangian{eval: e, sigma: 1, lambda: p.multipliers})
	}
	switch {
	case (h.hasMatrix || r.n <= assembledRows) && h.bytes() <= r.settings.MemoryLimit && (h.entries() <= mostEntries || !h.hasProducts):
		r.memory.add(h.bytes())
		if h.allocate() != nil {
			return c, false
		}
	case h.hasMatrix && !h.hasProducts:
		h.useDifferences()
	}
	if !h.moveTo(p.x, nil) {
		return c, false
	}
	c = curvature{n: r.n, product: h.product, matrix: h.matrix, exact: h.exact()}
	if r.conditions == nil {
		return c, true
	}
	space, err := r.conditions.Tangent(p.kkt(), p.multipliers, e.checkDeadline)
	if err != nil {
		return c, false
	}
	return c.on(space), true
}

// on restricts c to a tangent space, as ZᵀCZ for its basis Z.
func (c curvature) on(space *kkt.Tangent) curvature {
	move, image := make([]float64, c.n), make([]float64, c.n)
	reduced := curvature{n: space.Dim, exact: c.exact, space: space, product: func(dst, v []float64) {
		space.Expand(move, v)
		c.product(image, move)
		space.Reduce(dst, image)
	}}
	switch {
	case space.Dim == 0:
	case space.Projects():
		reduced.product = reduced.completed(move)
	case space.Rows.Rows == 0 && c.matrix != nil:
		reduced.matrix = submatrix(c.matrix, space.Free)
	case space.Dim <= assembledRows:
		reduced.matrix = dense.LowerTriangle(space.Dim)
		assemble(reduced.matrix, reduced.product, make([]float64, space.Dim), make([]float64, space.Dim))
	}
	if reduced.matrix != nil {
		reduced.product = reduced.matrix.SymmetricProduct
	}
	return reduced
}

// completed turns PCP, for the projection P, into PCP + σ(I − P). As σ is a Rayleigh quotient on the tangent space,
// the extreme eigenvalues are then those of that space.
func (c curvature) completed(move []float64) func(dst, v []float64) {
	probe, tangent := c.space.Irregular(), make([]float64, c.n)
	c.product(tangent, probe)
	sigma := vec.Dot(probe, tangent) / vec.Dot(probe, probe)
	return func(dst, v []float64) {
		c.product(dst, v) // which leaves Pv in move
		vec.Axpy(dst, sigma, v)
		for i, k := range c.space.Free {
			dst[i] -= float64(sigma * move[k])
		}
	}
}

// submatrix returns the given rows and columns, which rise, of a lower triangle.
func submatrix(a *linalg.Sparse, kept []int) *linalg.Sparse {
	place := slices.Repeat([]int{-1}, a.Rows)
	for i, k := range kept {
		place[k] = i
	}
	b := &linalg.Sparse{Rows: len(kept), Cols: len(kept), RowStart: make([]int, 1, len(kept)+1)}
	for _, k := range kept {
		columns, values := a.Row(k)
		for e, j := range columns {
			if place[j] >= 0 {
				b.Columns, b.Values = append(b.Columns, place[j]), append(b.Values, values[e])
			}
		}
		b.RowStart = append(b.RowStart, len(b.Values))
	}
	return b
}

// assemble fills a dense.LowerTriangle from n products, and averages the two estimates of each off-diagonal entry. The
// vector unit is zero before and after.
func assemble(a *linalg.Sparse, product func(dst, v []float64), unit, column []float64) {
	for j := range unit {
		unit[j] = 1
		product(column, unit)
		unit[j] = 0
		_, row := a.Row(j)
		for i := range j {
			row[i] = (row[i] + column[i]) / 2
		}
		for i := j; i < a.Rows; i++ {
			a.Values[a.RowStart[i]+j] = column[i]
		}
	}
}
