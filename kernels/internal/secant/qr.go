package secant

import (
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

// qr is the direct form, B = QR, of the updates that need not keep B positive definite: SR1, PSB and Broyden's.
// An iteration makes two passes over Q and three over R.
type qr struct {
	Rule
	qt [][]float64 // Qᵀ
	r  upper
	halfSolved
	w, unit, column []float64
}

func newQR(arena *aligned.Arena, r Rule, n int) *qr {
	b := &qr{
		Rule: r, qt: arena.Rows(n, n), r: newUpper(arena, n), halfSolved: newHalfSolved(arena, n),
		w: arena.Vector(n), unit: arena.Vector(n), column: arena.Vector(n),
	}
	b.Reset()
	return b
}

func (b *qr) Reset() {
	setIdentity(b.qt)
	b.r.reset()
	b.known = false
}

func (b *qr) Scale(factor float64) { scaleRows(b.r, 1/factor) }

func (b *qr) Direction(d, g []float64) {
	if !b.holds(g) {
		b.begin(g)
		for i, q := range b.qt {
			b.half[i] = -vec.Dot(q, g)
		}
	}
	copy(d, b.half)
	b.r.solve(d)
}

// Update learns whether to skip only after gather. Its rotations leave the product QR as it was, to rounding.
func (b *qr) Update(m *Move) bool {
	s := m.S
	if b.kind != symmetricRankOne && !positive(vec.Dot(s, s)) {
		return false
	}
	updated := b.add(b.gather(s, m.Y), s)
	b.restore(m.New)
	return updated
}

// gathered holds what is left of two vectors in the rotated basis: Qᵀ(y - Bs) = (w, 0, …) and, for PSB alone,
// Qᵀs = (s[0], s[1], 0, …).
type gathered struct {
	w float64
	s [2]float64
}

// gather rotates the factors, and leaves in b.w what the rule needs: H y for Broyden's, and otherwise y - Bs.
func (b *qr) gather(s, y []float64) (v gathered) {
	clear(b.w)
	for i := len(b.r) - 1; i >= 0; i-- {
		// No rotation has reached row i yet.
		q := b.qt[i]
		qy := vec.Dot(q, y)
		qw := qy - vec.Dot(b.r.row(i), s[i:])
		if b.kind == broydenRankOne {
			b.w[i] = qy
			b.r.substituteBack(i, b.w)
		} else {
			vec.Axpy(b.w, qw, q)
		}
		var first rotation
		first, v.w = gatheringRotation(qw, v.w)
		if b.kind != powellSymmetric {
			b.rotate(first, i, i)
			continue
		}
		// A second sweep follows a row behind the first, and stops short of the first row.
		var second rotation
		var passed float64
		v.s[0], passed = first.pair(vec.Dot(q, s), v.s[0])
		second, v.s[1] = gatheringRotation(passed, v.s[1])
		b.rotate(first, i, i)
		b.rotate(second, i+1, i)
	}
	return v
}

// rotate applies g to rows i and i+1 of both factors, if there are such. Those of R are zero before column j.
func (b *qr) rotate(g rotation, i, j int) {
	if i+1 < len(b.r) {
		b.r.rotate(g, i, j)
		g.apply(b.qt[i], b.qt[i+1])
	}
}

// add makes the update, which now touches only the first rows of R, unless the rule skips it.
func (b *qr) add(v gathered, s []float64) bool {
	if !scalar.Finite(v.w) {
		return false
	}
	w, top := b.w, b.r.row(0)
	ss, ws := vec.Dot(s, s), vec.Dot(w, s)
	switch {
	case b.kind == powellSymmetric:
		// PSB adds (w sᵀ + s zᵀ)/(s·s), with z = w - (w·s) s/(s·s).
		vec.Axpy(w, -ws/ss, s)
		vec.Axpy(top, v.w/ss, s)
		for i := range min(len(v.s), len(b.r)) {
			vec.Axpy(b.r.from(i, 0), v.s[i]/ss, w)
		}
	case !b.safeDenominator(ws, vec.Norm(w), vec.Norm(s)):
		return false
	case b.kind == broydenRankOne:
		vec.Axpy(top, v.w/ss, s)
	default:
		vec.Axpy(top, v.w/ws, w)
	}
	return true
}

// restore makes R triangular again, and begins the direction for the gradient g.
func (b *qr) restore(g []float64) {
	b.begin(g)
	for j := range b.r {
		if b.kind == powellSymmetric && j+2 < len(b.r) {
			b.r.eliminate(j+1, j).apply(b.qt[j+1], b.qt[j+2])
		}
		if j+1 < len(b.r) {
			b.r.eliminate(j, j).apply(b.qt[j], b.qt[j+1])
		}
		b.half[j] = -vec.Dot(b.qt[j], g)
	}
}
