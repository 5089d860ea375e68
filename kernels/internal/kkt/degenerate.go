package kkt

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/lq"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Regularise mends the rows at p whose limit is their own extreme value, as in ‖x‖² = 0. Their gradient vanishes
// wherever they hold, so a solution has no multipliers. To second order such a row is ±‖R·(x − p)‖², which holds just
// where the regular equations R·(x − p) = 0 do.
//
// It returns the judge and the point of the problem with those equations after its rows, in which the mended rows
// are empty, or nil if there are none. The function hessian returns the lower triangle of ∇²cᵢ at p.
func (j *Judge) Regularise(p Point, hessian func(i int) *linalg.Sparse) (*Judge, Point) {
	// The row's extreme must lie within this share of x, so that f is right to about as many digits.
	const share = 1e-6
	reach, n := share*max(1, vec.NormInf(p.X)), len(p.X)
	a := &linalg.Sparse{Rows: p.Jacobian.Rows, Cols: n, RowStart: slices.Clone(p.Jacobian.RowStart),
		Columns: slices.Clone(p.Jacobian.Columns), Values: slices.Clone(p.Jacobian.Values)}
	rows, c := Box{slices.Clone(j.Rows.Lower), slices.Clone(j.Rows.Upper)}, slices.Clone(p.C)
	for i, value := range p.C {
		h := hessian(i)
		size := vec.NormInf(h.Values)
		if !(lq.RowSize(p.Jacobian, i) < reach*size) {
			continue
		}
		for _, sign := range []float64{1, -1} {
			if !(math.Abs(j.Rows.Facing(i, sign)-value) <= reach*reach*size) {
				continue
			}
			for _, root := range squareRoot(h, sign/size) {
				_, gradient := a.Row(i)
				clear(gradient)
				for k := range n {
					a.Columns = append(a.Columns, k)
				}
				a.Rows, a.Values = a.Rows+1, append(a.Values, root...)
				a.RowStart = append(a.RowStart, len(a.Values))
				rows.Lower, rows.Upper, c = append(rows.Lower, 0), append(rows.Upper, 0), append(c, 0)
			}
		}
	}
	if a.Rows == p.Jacobian.Rows {
		return nil, p
	}
	regular := *j
	regular.Rows, regular.estimator = rows, nil
	regular.lagrangian, regular.rounding = make([]float64, n), make([]float64, a.Rows)
	return &regular, Point{X: p.X, G: p.G, C: c, Jacobian: a}
}

// squareRoot returns the rows of R with RᵀR = scale·H, by Cholesky's method with pivoting, or nil if that matrix is
// not positive semidefinite. Its largest entry is 1 in size. Pivots far below that count as zero.
func squareRoot(h *linalg.Sparse, scale float64) (root [][]float64) {
	const negligible = 1e-4
	n := h.Rows
	rest := make([]float64, n*n)
	for i := range n {
		columns, values := h.Row(i)
		for e, k := range columns {
			rest[i*n+k], rest[k*n+i] = scale*values[e], scale*values[e]
		}
	}
	for {
		pivot := 0
		for i := range n {
			if rest[i*n+i] > rest[pivot*n+pivot] {
				pivot = i
			}
		}
		if !(rest[pivot*n+pivot] > negligible) {
			break
		}
		row := make([]float64, n)
		vec.Scale(row, 1/math.Sqrt(rest[pivot*n+pivot]), rest[pivot*n:][:n])
		for i, value := range row {
			vec.Axpy(rest[i*n:][:n], -value, row)
		}
		root = append(root, row)
	}
	if !(vec.NormInf(rest) <= negligible) {
		return nil
	}
	return root
}
