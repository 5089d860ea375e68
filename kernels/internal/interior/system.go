package interior

import (
	"errors"

	"github.com/optsweep/optsweep/kernels/internal/ldl"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// system solves the linear equations of every phase,
//
//	(W + diag(diagonal) + δw·I) dw + Aᵀ dy = −rw
//	A dw − δc·dy = −rc.
//
// The slacks are eliminated, which leaves their share on the diagonal of the second block. The rows of the matrix are
// x, then y, and then the border in which a quasi-Newton W keeps its low-rank part.
type system struct {
	*form
	curvature *curvature
	matrix    *linalg.Sparse
	factor    *ldl.Factor

	diagonal []float64
	// hessianDiagonal is that of W, and slackPivots that of the whole first block for the slacks.
	hessianDiagonal, slackPivots []float64
	right, solution              []float64
	factorizations               *int
}

// The threshold for pivots starts where it delays few of them, and is raised whenever refinement fails.
const firstThreshold, thresholdGrowth, lastThreshold = 0x1p-20, 128, 0x1p-6

func newSystem(f *form, c *curvature, options Options, held int64, factorizations *int) (*system, error) {
	size := f.n + f.m + len(c.border)
	entries := len(c.matrix.Columns) + len(f.jacobian.Columns) + f.m + len(c.border)*(f.n+1)
	held += 16 * int64(entries)
	if err := options.Reserve("the KKT matrix", held); err != nil {
		return nil, err
	}
	k := &system{
		form: f, curvature: c, factorizations: factorizations,
		matrix:   &linalg.Sparse{Rows: size, Cols: size, RowStart: make([]int, 1, size+1), Columns: make([]int, 0, entries)},
		diagonal: f.arena.Vector(f.n + len(f.slackRow)), hessianDiagonal: f.arena.Vector(f.n),
		slackPivots: f.arena.Vector(len(f.slackRow)), right: f.arena.Vector(size), solution: f.arena.Vector(size),
	}
	k.buildPattern()
	plan := ldl.Analyse(k.matrix, options.Checkpoint)
	if err := options.Reserve("the KKT matrix with its factor", held+plan.Bytes()); err != nil {
		return nil, err
	}
	k.factor = plan.New()
	k.factor.Threshold, k.factor.Limit = firstThreshold, options.MemoryLimit-held
	k.factor.Growing = options.Growing
	return k, nil
}

// offDiagonal returns the entries left of the diagonal in a row of the matrix, before those of fixed variables are
// dropped, and the factor that they are multiplied by.
func (k *system) offDiagonal(row int) (columns []int, values []float64, scale float64) {
	switch {
	case row < k.n && !k.fixed[row]:
		columns, values = k.curvature.matrix.Row(row)
		return columns[:len(columns)-1], values, 1
	case row >= k.n+k.m:
		return k.curvature.everyColumn, k.curvature.border[row-k.n-k.m], 1
	case row >= k.n && k.rowScale[row-k.n] != 0:
		columns, values = k.jacobian.Row(row - k.n)
		return columns, values, k.rowScale[row-k.n]
	}
	return nil, nil, 0
}

func (k *system) buildPattern() {
	a := k.matrix
	for row := range a.Rows {
		columns, _, _ := k.offDiagonal(row)
		for _, j := range columns {
			if !k.fixed[j] {
				a.Columns = append(a.Columns, j)
			}
		}
		a.Columns = append(a.Columns, row)
		a.RowStart = append(a.RowStart, len(a.Columns))
	}
	a.Values = k.arena.Vector(len(a.Columns))
}

// load copies the Jacobian and, if curved, the curvature as W. Otherwise W is zero.
func (k *system) load(curved bool) {
	out, next := k.matrix.Values, 0
	for row := range k.matrix.Rows {
		columns, values, scale := k.offDiagonal(row)
		if inW := row < k.n || row >= k.n+k.m; inW && !curved {
			scale = 0
		}
		for e, j := range columns {
			if !k.fixed[j] {
				out[next] = scale * values[e]
				next++
			}
		}
		if row < k.n {
			k.hessianDiagonal[row] = 1
			if !k.fixed[row] {
				k.hessianDiagonal[row] = scale * values[len(columns)]
			}
		}
		next++
	}
}

// An outcome says what the inertia of the matrix shows.
type outcome int

const (
	// regular means that W is positive definite on the null space of A, so that the step leads to a minimum.
	regular outcome = iota
	indefinite
	singular
)

// decompose factors the matrix that was loaded.
func (k *system) decompose(deltaW, deltaC float64) (outcome, error) {
	values, ends := k.matrix.Values, k.matrix.RowStart[1:]
	for j, h := range k.hessianDiagonal {
		values[ends[j]-1] = h + k.diagonal[j] + deltaW
	}
	for i, scale := range k.rowScale {
		values[ends[k.n+i]-1] = -deltaC
		if scale == 0 {
			values[ends[k.n+i]-1] = -1
		}
	}
	for s, i := range k.slackRow {
		k.slackPivots[s] = k.diagonal[k.n+s] + deltaW
		values[ends[k.n+i]-1] -= 1 / k.slackPivots[s]
	}
	for b := range k.curvature.border {
		values[ends[k.n+k.m+b]-1] = borderPivot(b)
	}

	// Only without δc can rows depend on each other, and a small pivot be taken for a sign of that.
	k.factor.Negligible = 1e-14
	if deltaC > 0 || k.m == 0 {
		k.factor.Negligible = 1e-30
	}
	*k.factorizations++
	inertia, err := k.factor.Factor(k.matrix)
	switch negative := k.m + len(k.curvature.border)/2; {
	case errors.Is(err, ldl.ErrMemory):
		return singular, fail(OutOfMemory, "the KKT matrix cannot be factored: %v", err)
	case errors.Is(err, ldl.ErrNotFinite) || inertia.Zero > 0 || inertia.Negative < negative:
		return singular, nil
	case inertia.Negative > negative:
		return indefinite, nil
	}
	return regular, nil
}

// solve writes dw and dy after a regular decomposition, and reports whether they are accurate.
func (k *system) solve(dw, dy, rw, rc []float64) bool {
	const accurate, usable = 1e-10, 1e-6
	vec.Neg(k.right[:k.n], rw[:k.n])
	vec.Neg(k.right[k.n:][:k.m], rc)
	for s, i := range k.slackRow {
		k.right[k.n+i] -= rw[k.n+s] / k.slackPivots[s]
	}
	backward := k.factor.SolveRefined(k.matrix, k.solution, k.right)
	for backward > accurate && k.factor.Threshold < lastThreshold {
		k.factor.Threshold *= thresholdGrowth
		*k.factorizations++
		if _, err := k.factor.Factor(k.matrix); err != nil {
			return false
		}
		backward = k.factor.SolveRefined(k.matrix, k.solution, k.right)
	}
	copy(dw[:k.n], k.solution)
	copy(dy, k.solution[k.n:])
	for s, i := range k.slackRow {
		dw[k.n+s] = (dy[i] - rw[k.n+s]) / k.slackPivots[s]
	}
	return backward <= usable && scalar.Finite(vec.NormInf(dw))
}
