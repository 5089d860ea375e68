package secant

import (
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/fused"
	"github.com/optsweep/optsweep/kernels/vec"
)

// generalInverse is the inverse form of Broyden's non-symmetric update:
// H₊ = H + (s - Hy)(Hᵀs)ᵀ / s·Hy.
type generalInverse struct {
	Rule
	lastProduct
	// H is the rows plus the pending a vᵀ.
	rows [][]float64
	a, v []float64
	// Every pass also makes sh = Hᵀs.
	s, sh []float64
}

func newGeneralInverse(arena *aligned.Arena, r Rule, n int) *generalInverse {
	v := arena.Rows(4, n)
	h := &generalInverse{Rule: r, rows: arena.Rows(n, n), a: v[0], v: v[1], s: v[2], sh: v[3]}
	h.lastProduct = newLastProduct(arena, n, h.multiply)
	h.Reset()
	return h
}

func (h *generalInverse) Reset() {
	setIdentity(h.rows)
	h.dropPending()
	copy(h.hg, h.g)
}

func (h *generalInverse) dropPending() {
	clear(h.a)
	clear(h.v)
}

func (h *generalInverse) Scale(factor float64) {
	scaleRows(h.rows, factor)
	vec.Scale(h.a, factor, h.a)
	vec.Scale(h.hg, factor, h.hg)
}

func (h *generalInverse) multiply(dst, x []float64) {
	clear(h.sh)
	for i, row := range h.rows {
		dst[i] = fused.UpdateRow(row, h.a[i], h.v, x, h.s[i], h.sh)
	}
	h.dropPending()
}

func (h *generalInverse) Update(m *Move) bool {
	copy(h.s, m.S)
	h.follow(m)
	sHy := vec.Dot(m.S, h.hy)
	if !h.safeDenominator(sHy, vec.Norm(m.S), vec.Norm(h.hy)) {
		return false
	}
	h.v, h.sh = h.sh, h.v
	vec.Sub(h.a, m.S, h.hy)
	vec.Scale(h.a, 1/sHy, h.a)
	vec.Axpy(h.hg, vec.Dot(h.v, m.New), h.a)
	return true
}

func scaleRows(rows [][]float64, factor float64) {
	for _, row := range rows {
		vec.Scale(row, factor, row)
	}
}
