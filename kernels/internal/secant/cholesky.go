package secant

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/vec"
)

// cholesky is the direct form of the Broyden class, B = RᵀR. It updates the
// factor by rotations alone (after Goldfarb, Math. Comp. 30, 1976), so rounding
// cannot make B indefinite.
type cholesky struct {
	Rule
	r         upper
	w, column []float64
}

func newCholesky(arena *aligned.Arena, r Rule, n int) *cholesky {
	b := &cholesky{Rule: r, r: newUpper(arena, n), w: arena.Vector(n), column: arena.Vector(n)}
	b.Reset()
	return b
}

func (b *cholesky) Reset() { b.r.reset() }

func (b *cholesky) Scale(factor float64) { scaleRows(b.r, 1/math.Sqrt(factor)) }

func (b *cholesky) Direction(d, g []float64) {
	vec.Neg(d, g)
	b.r.solveTransposed(d)
	b.r.solve(d)
}

func (b *cholesky) Update(m *Move) bool {
	ys := vec.Dot(m.Y, m.S)
	b.r.multiply(b.w, m.S)
	if !positive(ys) || ys <= b.threshold || !positive(vec.Norm(b.w)) {
		return false
	}
	// Once Rs is rotated onto the first axis, the first row is Bs/√(s·Bs), whose
	// square BFGS removes. Putting y/√(y·s) in its place is the whole update.
	root, first := b.r.gather(b.w, nil), b.r.row(0)
	if b.phi > 0 {
		// The class adds φ (s·Bs) v vᵀ, with v = y/(y·s) - Bs/(s·Bs).
		weight := math.Sqrt(b.phi)
		vec.Axpby(b.w, weight*root/ys, m.Y, -weight, first)
	}
	vec.Scale(first, 1/math.Sqrt(ys), m.Y)
	b.r.restore(nil)
	if b.phi > 0 {
		b.r.absorb(b.w)
	}
	return true
}
