package secant

import (
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/vec"
)

// generalInverse is the inverse form of Broyden's non-symmetric update:
// H₊ = H + (s - Hy)(Hᵀs)ᵀ / s·Hy.
type generalInverse struct {
	Rule
	rows   [][]float64
	hy, sh []float64
}

func newGeneralInverse(arena *aligned.Arena, r Rule, n int) *generalInverse {
	h := &generalInverse{Rule: r, rows: arena.Rows(n, n), hy: arena.Vector(n), sh: arena.Vector(n)}
	h.Reset()
	return h
}

func (h *generalInverse) Reset() { setIdentity(h.rows) }

func (h *generalInverse) Scale(factor float64) { scaleRows(h.rows, factor) }

func (h *generalInverse) Direction(d, g []float64) {
	multiplyRows(d, h.rows, g)
	vec.Neg(d, d)
}

func (h *generalInverse) Update(m *Move) bool {
	multiplyRows(h.hy, h.rows, m.Y)
	sHy := vec.Dot(m.S, h.hy)
	if !h.safeDenominator(sHy, vec.Norm(m.S), vec.Norm(h.hy)) {
		return false
	}
	multiplyColumns(h.sh, h.rows, m.S)
	for i, row := range h.rows {
		vec.Axpy(row, (m.S[i]-h.hy[i])/sHy, h.sh)
	}
	return true
}

func multiplyRows(dst []float64, rows [][]float64, x []float64) {
	for i, row := range rows {
		dst[i] = vec.Dot(row, x)
	}
}

// multiplyColumns multiplies by the transpose.
func multiplyColumns(dst []float64, rows [][]float64, x []float64) {
	clear(dst)
	for i, row := range rows {
		vec.Axpy(dst, x[i], row)
	}
}

func scaleRows(rows [][]float64, factor float64) {
	for _, row := range rows {
		vec.Scale(row, factor, row)
	}
}
