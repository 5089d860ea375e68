package secant

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/vec"
)

// symmetricInverse is the inverse form of the Broyden class and of SR1.
type symmetricInverse struct {
	Rule
	// H is scale times the triangle with its pending update.
	*Triangle
	scale float64
	// identity says that the tiles stand for I, whatever they hold; pending that an update waits.
	identity, pending bool
	lastProduct
}

func newSymmetricInverse(arena *aligned.Arena, r Rule, n int) *symmetricInverse {
	h := &symmetricInverse{Rule: r, Triangle: NewTriangle(arena, n), scale: 1, identity: true}
	h.lastProduct = newLastProduct(arena, n, h.multiply)
	return h
}

func (h *symmetricInverse) Reset() {
	h.scale, h.identity, h.pending = 1, true, false
	h.dropPending()
	copy(h.hg, h.g)
}

func (h *symmetricInverse) Scale(factor float64) {
	h.scale *= factor
	vec.Scale(h.hg, factor, h.hg)
	// Scaling in every iteration would in time push the tiles out of range.
	if !h.identity && (h.scale > 0x1p100 || h.scale < 0x1p-100) {
		for _, v := range [...][]float64{h.tiles, h.a, h.b} {
			vec.Scale(v, h.scale, v)
		}
		h.scale = 1
	}
}

// multiply sets dst = H x.
func (h *symmetricInverse) multiply(dst, x []float64) {
	if h.identity && !h.pending {
		vec.Scale(dst, h.scale, x)
		return
	}
	if h.identity {
		h.SetIdentity()
	}
	h.Multiply(dst, x)
	h.identity, h.pending = false, false
	vec.Scale(dst, h.scale, dst)
}

func (h *symmetricInverse) Update(m *Move) bool {
	yNorm := h.follow(m)
	a, p, b, q := h.Pending()
	if h.kind == symmetricRankOne {
		vec.Sub(h.hy, m.S, h.hy)
		uy := vec.Dot(h.hy, m.Y)
		if !h.safeDenominator(uy, vec.Norm(h.hy), yNorm) {
			return false
		}
		copy(p, h.hy)
		vec.Scale(a, 1/uy, p)
	} else if !h.classUpdate(m) {
		return false
	}
	h.pending = true
	vec.Axpy(h.hg, vec.Dot(p, m.New), a)
	vec.Axpy(h.hg, vec.Dot(q, m.New), b)
	if h.scale != 1 {
		vec.Scale(a, 1/h.scale, a)
		vec.Scale(b, 1/h.scale, b)
	}
	return true
}

// classUpdate writes θ·BFGS + (1-θ)·DFP as a sᵀ + b (Hy)ᵀ. The weight θ of the
// inverse updates is not 1-φ, the weight of the direct ones.
func (h *symmetricInverse) classUpdate(m *Move) bool {
	ys, yHy := vec.Dot(m.Y, m.S), vec.Dot(m.Y, h.hy)
	if !positive(ys) || ys <= h.threshold || h.phi > 0 && !positive(yHy) {
		return false
	}
	theta, last := 1.0, 0.0
	if h.phi > 0 {
		mu := max(1, float64(yHy/ys*(m.SBS/ys)))
		theta = (1 - h.phi) / (1 + float64(h.phi*(mu-1)))
		last = (theta - 1) / yHy
	}
	first, mixed := (1+float64(theta*(yHy/ys)))/ys, -theta/ys
	if !positive(math.Abs(first)) {
		return false
	}
	copy(h.p, m.S)
	copy(h.q, h.hy)
	vec.Axpby(h.a[:h.n], first, m.S, mixed, h.hy)
	vec.Axpby(h.b[:h.n], mixed, m.S, last, h.hy)
	return true
}
