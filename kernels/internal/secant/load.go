package secant

import (
	"math"

	"github.com/optsweep/optsweep/kernels/vec"
)

// Initial is a symmetric positive definite matrix B₀, from which a Matrix can start in place of the identity.
type Initial interface {
	// Product sets dst = B₀x.
	Product(dst, x []float64)
	// Solve sets x = B₀⁻¹x.
	Solve(x []float64)
}

func setUnit(v []float64, i int) {
	clear(v)
	v[i] = 1
}

func (h *symmetricInverse) Load(b Initial) {
	h.Reset()
	h.SetIdentity()
	h.identity = false
	for i := range h.n {
		setUnit(h.hy, i)
		b.Solve(h.hy)
		for j := range i + 1 {
			*h.at(i, j) = h.hy[j]
		}
	}
	b.Solve(h.hg)
}

func (h *generalInverse) Load(b Initial) {
	h.Reset()
	for _, row := range h.rows {
		b.Solve(row)
	}
	b.Solve(h.hg)
}

// Load takes each row of R from what the rows above leave of that row of B₀.
func (b *cholesky) Load(initial Initial) {
	b.scale, b.known = 1, false
	for i := range b.r {
		setUnit(b.w, i)
		initial.Product(b.column, b.w)
		rest := b.column[i:]
		for k := range i {
			if above := b.r.row(k)[i-k:]; above[0] != 0 {
				vec.Axpy(rest, -above[0], above)
			}
		}
		vec.Scale(b.r.row(i), 1/math.Sqrt(rest[0]), rest)
	}
}

// Load adds the columns of B₀ to a zero matrix.
func (b *qr) Load(initial Initial) {
	b.Reset()
	scaleRows(b.r, 0)
	for j := range b.r {
		setUnit(b.unit, j)
		initial.Product(b.column, b.unit)
		added := b.gather(b.unit, b.column)
		b.r.row(0)[j] += added.w
		b.restore(b.unit)
	}
}
