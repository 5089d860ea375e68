package secant

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/vec"
)

// cholesky is the direct form of the Broyden class, B = RᵀR. It updates the factor by rotations alone (after Goldfarb,
// Math. Comp. 30, 1976), so rounding cannot make B indefinite. An iteration makes three passes over R.
type cholesky struct {
	Rule
	// R is scale times r. The next pass applies the scale.
	r     upper
	scale float64
	halfSolved
	w, column []float64
}

func newCholesky(arena *aligned.Arena, r Rule, n int) *cholesky {
	b := &cholesky{Rule: r, r: newUpper(arena, n), halfSolved: newHalfSolved(arena, n), w: arena.Vector(n), column: arena.Vector(n)}
	b.Reset()
	return b
}

func (b *cholesky) Reset() {
	b.r.reset()
	b.scale, b.known = 1, false
}

func (b *cholesky) Scale(factor float64) { b.scale, b.known = b.scale/math.Sqrt(factor), false }

func (b *cholesky) scaleRow(i int) {
	if b.scale != 1 {
		vec.Scale(b.r.row(i), b.scale, b.r.row(i))
	}
}

func (b *cholesky) Direction(d, g []float64) {
	if !b.holds(g) {
		b.begin(g)
		for i := range b.r {
			b.scaleRow(i)
			b.r.substituteForward(i, b.half)
		}
		b.scale = 1
	}
	copy(d, b.half)
	b.r.solve(d)
}

func (b *cholesky) Update(m *Move) bool {
	ys := vec.Dot(m.Y, m.S)
	if !positive(ys) || ys <= b.threshold {
		return false
	}
	// Once Rs is rotated onto the first axis, the first row is Bs/√(s·Bs), whose
	// square BFGS removes. Putting y/√(y·s) in its place is the whole update.
	root, first := b.gather(m.S), b.r.row(0)
	if !positive(math.Abs(root)) {
		b.restore(nil, m.New)
		return false
	}
	var added []float64
	if b.phi > 0 {
		// The class adds φ (s·Bs) v vᵀ, with v = y/(y·s) - Bs/(s·Bs).
		weight := math.Sqrt(b.phi)
		vec.Axpby(b.w, weight*root/ys, m.Y, -weight, first)
		added = b.w
	}
	vec.Scale(first, 1/math.Sqrt(ys), m.Y)
	b.restore(added, m.New)
	return true
}

// gather rotates the rows until Rs lies along the first axis, and returns its one element, ±√(s·Bs).
// Each rotation is applied a row late, so that nothing waits for its square root and divisions.
func (b *cholesky) gather(s []float64) (root float64) {
	var g rotation
	for i := len(b.r) - 1; i >= 0; i-- {
		b.scaleRow(i)
		earlier := g
		g, root = gatheringRotation(vec.Dot(b.r.row(i), s[i:]), root)
		b.r.rotate(earlier, i+1, i+1)
	}
	b.r.rotate(g, 0, 0)
	b.scale = 1
	return root
}

// restore makes R triangular again, adds v vᵀ to B unless v is nil, and begins the direction for the gradient g.
func (b *cholesky) restore(v, g []float64) {
	b.begin(g)
	for i := range b.r {
		if i+1 < len(b.r) {
			b.r.eliminate(i, i)
		}
		if v != nil {
			b.r.absorb(i, v)
		}
		b.r.substituteForward(i, b.half)
	}
}
