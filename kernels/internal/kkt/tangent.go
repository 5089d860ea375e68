package kkt

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/lq"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Tangent is the space of the moves that, to first order, keep every binding bound and row at its limit.
type Tangent struct {
	// Free lists the variables that no bound holds, and Rows holds their columns of the binding rows.
	Free []int
	Rows *linalg.Sparse
	// Dim is the length of a vector of coordinates. They are those of an orthonormal basis, unless Projects.
	Dim int
	// Weak says that some inequality or bound is at its limit without binding, and Strict that some binds.
	Weak, Strict bool

	basis      *lq.Dense
	projector  LeastSquares
	free, y, z []float64
}

// Tangent returns the space at p, which is the point of the last Check.
func (j *Judge) Tangent(p Point, lambda []float64, checkpoint func()) (*Tangent, error) {
	t, slopes := &Tangent{}, p.G
	if len(lambda) > 0 {
		slopes = j.lagrangian
	}
	column := make([]int, len(p.X)) // of each variable among the free ones, or -1
	for k, value := range p.X {
		column[k] = -1
		if !t.binds(j.Variables, k, value, -slopes[k]) {
			column[k] = len(t.Free)
			t.Free = append(t.Free, k)
		}
	}
	rows := &linalg.Sparse{Cols: len(t.Free), RowStart: []int{0}}
	for i, multiplier := range lambda {
		if !t.binds(j.Rows, i, p.C[i], multiplier) {
			continue
		}
		columns, values := p.Jacobian.Row(i)
		for e, k := range columns {
			if column[k] >= 0 {
				rows.Columns, rows.Values = append(rows.Columns, column[k]), append(rows.Values, values[e])
			}
		}
		rows.Rows, rows.RowStart = rows.Rows+1, append(rows.RowStart, len(rows.Values))
	}
	t.Rows, t.Dim, t.free = rows, len(t.Free), make([]float64, len(t.Free))
	return t, t.factor(j, dependenceAt(j.distance(p)), checkpoint)
}

func (t *Tangent) binds(box Box, i int, value, multiplier float64) bool {
	binds := box.Binds(i, value, multiplier)
	t.Strict = t.Strict || binds && !box.Fixed(i)
	t.Weak = t.Weak || !binds && box.Active(i, value, multiplier)
	return binds
}

func (t *Tangent) factor(j *Judge, dependence float64, checkpoint func()) (err error) {
	const mostForBasis, negligible = 500, 1e-7
	m, n := t.Rows.Rows, t.Rows.Cols
	switch {
	case m == 0 || n == 0:
		return nil
	case n <= mostForBasis && m <= 4*mostForBasis:
		t.basis = lq.NewDense(new(aligned.Arena), m, n, checkpoint)
		t.Dim -= t.basis.Factor(t.Rows, make([]bool, m), dependence).Kept
		return nil
	}
	if t.projector, err = j.newLeastSquares(t.Rows, denseOnce, checkpoint); err != nil {
		return err
	}
	if err := t.projector.Factor(t.Rows, dependence); err != nil {
		return err
	}
	t.y, t.z = make([]float64, m), make([]float64, n)
	if vec.NormInf(t.Irregular()) < negligible {
		t.Dim = 0
	}
	return nil
}

// Projects reports that the space is too large for a basis. Coordinates are then the free variables themselves, and
// Reduce and Expand project them orthogonally.
func (t *Tangent) Projects() bool { return t.projector != nil }

// Irregular returns the coordinates of a fixed vector of the space that no structure is likely to miss.
func (t *Tangent) Irregular() []float64 {
	h := make([]float64, t.Dim)
	for i := range h {
		h[i] = Irregular(i)
	}
	t.project(h)
	return h
}

// Irregular returns the i-th of a sequence that fills [0.5, 1) evenly and without pattern.
func Irregular(i int) float64 {
	const goldenFraction = 0.6180339887498949
	turns := float64(goldenFraction * float64(i+1))
	return float64((1 + (turns - math.Floor(turns))) / 2)
}

func (t *Tangent) project(v []float64) {
	if t.projector != nil {
		t.projector.Solve(t.y, v)
		t.Rows.TransposedProduct(t.z, t.y)
		vec.Sub(v, v, t.z)
	}
}

// Reduce writes to h the coordinates of the projection of v, a vector of all the variables.
func (t *Tangent) Reduce(h, v []float64) {
	for i, k := range t.Free {
		t.free[i] = v[k]
	}
	if t.basis != nil {
		t.basis.Reduce(h, t.free)
		return
	}
	t.project(t.free)
	copy(h, t.free)
}

// Expand writes to v the move with the coordinates h.
func (t *Tangent) Expand(v, h []float64) {
	if t.basis != nil {
		t.basis.Expand(t.free, h)
	} else {
		copy(t.free, h)
		t.project(t.free)
	}
	clear(v)
	for i, k := range t.Free {
		v[k] = t.free[i]
	}
}

// Gap returns Σ|multiplier|·slack over the rows and the binding bounds at p, which is the point of the last Check.
// To first order f changes by no more on the way to their limits. Rounding is the same sum for the rounding of c and x.
func (j *Judge) Gap(p Point, lambda []float64) (gap, rounding float64) {
	slopes := p.G
	if len(lambda) > 0 {
		slopes = j.lagrangian
	}
	for i, multiplier := range lambda {
		if multiplier != 0 {
			gap += math.Abs(float64(multiplier * (j.Rows.Facing(i, multiplier) - p.C[i])))
			rounding += math.Abs(float64(multiplier * j.rounding[i]))
		}
	}
	for k, slope := range slopes {
		if room := j.Variables.Room(k, p.X[k], -slope); room > 0 && j.Variables.Binds(k, p.X[k], -slope) {
			gap += math.Abs(float64(slope * room))
			rounding += math.Abs(float64(slope * epsilon * p.X[k]))
		}
	}
	return gap, rounding
}
