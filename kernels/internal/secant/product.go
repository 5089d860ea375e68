package secant

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/vec"
)

// lastProduct lets an inverse form make one pass over its matrix in an iteration. That pass applies the previous
// update and forms H g₊; then H y = H g₊ - H g, and the new update reaches the next direction through inner products
// before it reaches the matrix.
type lastProduct struct {
	// times sets dst = H x.
	times func(dst, x []float64)
	// hg = H g, for the last g that was asked about.
	g, hg, hy []float64
}

func newLastProduct(arena *aligned.Arena, n int, times func(dst, x []float64)) lastProduct {
	v := arena.Rows(3, n)
	return lastProduct{times, v[0], v[1], v[2]}
}

func (h *lastProduct) moveTo(g []float64) {
	if !slices.Equal(g, h.g) {
		copy(h.g, g)
		h.times(h.hg, g)
	}
}

func (h *lastProduct) Direction(d, g []float64) {
	h.moveTo(g)
	vec.Neg(d, h.hg)
}

// follow makes hg = H g₊ and hy = H y, by at least one product, and returns ‖y‖.
func (h *lastProduct) follow(m *Move) (yNorm float64) {
	// After a step that hardly changes the gradient, H g₊ - H g would lose more
	// than three digits to cancellation, so H y gets a pass of its own.
	const mostCancellation = 1e-3
	if yNorm = vec.Norm(m.Y); yNorm > mostCancellation*vec.Norm(m.New) {
		h.moveTo(m.Old)
		h.hg, h.hy = h.hy, h.hg
		copy(h.g, m.New)
		h.times(h.hg, m.New)
		vec.Sub(h.hy, h.hg, h.hy)
	} else {
		h.moveTo(m.New)
		h.times(h.hy, m.Y)
	}
	return yNorm
}
