package constrained

import (
	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/vec"
)

// inverseBFGS is the matrix H of the reduced methods. Only its lower triangle is kept, so it stays exactly symmetric.
type inverseBFGS struct {
	order          int
	triangle, work []float64
	// fresh says that nothing has changed the identity that reset left.
	fresh bool
}

func (h *inverseBFGS) row(i int) []float64 { return h.triangle[i*(i+1)/2:][:i+1] }

func (h *inverseBFGS) reset(order int) {
	h.order, h.fresh = order, true
	h.triangle, h.work = dense.Resize(h.triangle, order*(order+1)/2), dense.Resize(h.work, order)
	clear(h.triangle)
	for i := range order {
		h.row(i)[i] = 1
	}
}

func (h *inverseBFGS) scale(factor float64) {
	vec.Scale(h.triangle, factor, h.triangle)
	h.fresh = false
}

// product writes H·x to dst.
func (h *inverseBFGS) product(dst, x []float64) {
	for i := range h.order {
		row := h.row(i)
		dst[i] = vec.Dot(row, x[:i+1])
		vec.Axpy(dst[:i], x[i], row[:i])
	}
}

// update makes H·γ = σ, given the curvature γ·σ > 0. It writes V·H·Vᵀ + σσᵀ/γ·σ, with V = I - σγᵀ/γ·σ, as H + σaᵀ + aσᵀ.
func (h *inverseBFGS) update(gamma, sigma []float64, curvature float64) {
	a := h.work
	h.product(a, gamma)
	weight := (1 + vec.Dot(gamma, a)/curvature) / (2 * curvature)
	vec.Scale(a, -1/curvature, a)
	vec.Axpy(a, weight, sigma)
	for i := range h.order {
		vec.Axpy(h.row(i), sigma[i], a[:i+1])
		vec.Axpy(h.row(i), a[i], sigma[:i+1])
	}
	h.fresh = false
}
