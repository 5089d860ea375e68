package secant

import (
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/internal/simd"
	"github.com/optsweep/optsweep/kernels/vec"
)

// upper is an upper triangular factor R. Row i starts one place before the
// diagonal, with a zero that a rank-one change fills for a while (Gill, Golub,
// Murray and Saunders, Math. Comp. 28, 1974).
type upper [][]float64

func newUpper(arena *aligned.Arena, n int) upper {
	return newRows(arena, n, func(i int) int { return n - i + 1 })
}

// row returns row i from its diagonal on.
func (r upper) row(i int) []float64 { return r[i][1:] }

func (r upper) reset() {
	for _, row := range r {
		clear(row)
		row[1] = 1
	}
}

// multiply sets dst = R x.
func (r upper) multiply(dst, x []float64) {
	for i := range r {
		dst[i] = vec.Dot(r.row(i), x[i:])
	}
}

// solve sets x = R⁻¹x.
func (r upper) solve(x []float64) {
	for i := len(r) - 1; i >= 0; i-- {
		row := r.row(i)
		x[i] = (x[i] - vec.Dot(row[1:], x[i+1:])) / row[0]
	}
}

// solveTransposed sets x = R⁻ᵀx.
func (r upper) solveTransposed(x []float64) {
	for i := range r {
		row := r.row(i)
		x[i] /= row[0]
		vec.Axpy(x[i+1:], -x[i], row[1:])
	}
}

// gather rotates w onto its first element, which it returns, and applies the
// same rotations to the rows of R, leaving a subdiagonal, and to those of also,
// which may be nil.
func (r upper) gather(w []float64, also [][]float64) float64 {
	length := w[len(w)-1]
	for i := len(r) - 2; i >= 0; i-- {
		var g rotation
		g, length = newRotation(w[i], length)
		r.rotate(g, i, also)
	}
	return length
}

// restore rotates the subdiagonal away.
func (r upper) restore(also [][]float64) {
	for i := range len(r) - 1 {
		g, _ := newRotation(r[i][1], r[i+1][0])
		r.rotate(g, i, also)
		r[i+1][0] = 0
	}
}

func (r upper) rotate(g rotation, i int, also [][]float64) {
	g.apply(r.row(i), r[i+1])
	if also != nil {
		g.apply(also[i], also[i+1])
	}
}

// absorb adds v vᵀ to RᵀR, and overwrites v.
func (r upper) absorb(v []float64) {
	for i := range r {
		g, _ := newRotation(r.row(i)[0], v[i])
		g.apply(r.row(i), v[i:])
	}
}

type rotation struct{ cos, sin float64 }

// newRotation returns the plane rotation that takes (x, y) to (length, 0).
func newRotation(x, y float64) (g rotation, length float64) {
	if y == 0 {
		return rotation{cos: 1}, x
	}
	length = scalar.Hypot(x, y)
	return rotation{x / length, y / length}, length
}

// apply rotates each pair (x[i], y[i]).
func (g rotation) apply(x, y []float64) {
	const minSIMD = 8
	y = y[:len(x)]
	switch {
	case g == rotation{cos: 1}:
	case len(x) < minSIMD || !simd.On():
		for i, v := range x {
			x[i], y[i] = float64(g.cos*v)+float64(g.sin*y[i]), float64(g.cos*y[i])-float64(g.sin*v)
		}
	default:
		rotateSIMD(&x[0], &y[0], g.cos, g.sin, len(x))
	}
}
