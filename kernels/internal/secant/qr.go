package secant

import (
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/vec"
)

// qr is the direct form, B = QR, of the updates that need not keep B positive
// definite: SR1, PSB and Broyden's.
type qr struct {
	Rule
	qt              [][]float64 // Qᵀ
	r               upper
	w, work, column []float64
}

func newQR(arena *aligned.Arena, r Rule, n int) *qr {
	b := &qr{Rule: r, qt: arena.Rows(n, n), r: newUpper(arena, n), w: arena.Vector(n), work: arena.Vector(n), column: arena.Vector(n)}
	b.Reset()
	return b
}

func (b *qr) Reset() {
	setIdentity(b.qt)
	b.r.reset()
}

func (b *qr) Scale(factor float64) { scaleRows(b.r, 1/factor) }

// solve sets dst = B⁻¹x.
func (b *qr) solve(dst, x []float64) {
	multiplyRows(dst, b.qt, x)
	b.r.solve(dst)
}

func (b *qr) Direction(d, g []float64) {
	b.solve(d, g)
	vec.Neg(d, d)
}

func (b *qr) Update(m *Move) bool {
	s, w := m.S, b.w
	b.r.multiply(b.work, s)
	multiplyColumns(w, b.qt, b.work)
	vec.Sub(w, m.Y, w)
	ss, ws := vec.Dot(s, s), vec.Dot(w, s)
	switch {
	case b.kind == symmetricRankOne:
		if !b.safeDenominator(ws, vec.Norm(w), vec.Norm(s)) {
			return false
		}
		b.addRankOne(1/ws, w, w)
	case !positive(ss):
		return false
	case b.kind == broydenRankOne:
		b.solve(b.work, m.Y)
		if !b.safeDenominator(vec.Dot(s, b.work), vec.Norm(s), vec.Norm(b.work)) {
			return false
		}
		b.addRankOne(1/ss, w, s)
	default:
		// PSB is (z sᵀ + s zᵀ)/(s·s), with z = w - (w·s) s/(2 s·s).
		vec.Axpy(w, -0.5*ws/ss, s)
		b.addRankOne(1/ss, w, s)
		b.addRankOne(1/ss, s, w)
	}
	return true
}

// addRankOne adds weight·u vᵀ to B.
func (b *qr) addRankOne(weight float64, u, v []float64) {
	multiplyRows(b.work, b.qt, u)
	vec.Axpy(b.r.row(0), weight*b.r.gather(b.work, b.qt), v)
	b.r.restore(b.qt)
}
