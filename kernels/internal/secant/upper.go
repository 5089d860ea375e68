package secant

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/vec"
)

// upper is an upper triangular factor R. Each row starts before the diagonal, with zeros that an update fills for a
// while (Gill, Golub, Murray and Saunders, Math. Comp. 28, 1974).
//
// An update makes two passes. Going up the rows, it gathers a vector onto the first axis by rotations, which leaves a
// subdiagonal; coming down, it rotates that away. Every product with a row is taken while a pass has it in the cache.
type upper [][]float64

// subdiagonals is the most that an update leaves: one for each unit of its rank.
const subdiagonals = 2

func newUpper(arena *aligned.Arena, n int) upper {
	return newRows(arena, n, func(i int) int { return n - i + subdiagonals })
}

// from returns row i from column j on.
func (r upper) from(i, j int) []float64 { return r[i][subdiagonals+j-i:] }

// row returns row i from its diagonal on.
func (r upper) row(i int) []float64 { return r[i][subdiagonals:] }

func (r upper) reset() {
	for i, row := range r {
		clear(row)
		r.row(i)[0] = 1
	}
}

// solve sets x = R⁻¹x.
func (r upper) solve(x []float64) {
	for i := len(r) - 1; i >= 0; i-- {
		r.substituteBack(i, x)
	}
}

// substituteBack is row i's step in x = R⁻¹x.
func (r upper) substituteBack(i int, x []float64) {
	row := r.row(i)
	x[i] = (x[i] - vec.Dot(row[1:], x[i+1:])) / row[0]
}

// substituteForward is row i's step in x = R⁻ᵀx.
func (r upper) substituteForward(i int, x []float64) {
	row := r.row(i)
	x[i] /= row[0]
	vec.Axpy(x[i+1:], -x[i], row[1:])
}

// rotate applies g to rows i and i+1, if there are such. They are zero before column j.
func (r upper) rotate(g rotation, i, j int) {
	if i+1 < len(r) {
		g.apply(r.from(i, j), r.from(i+1, j))
	}
}

// eliminate rotates rows i and i+1 so that the second has a zero in column j, and returns the rotation.
func (r upper) eliminate(i, j int) rotation {
	below := r.from(i+1, j)
	g, _ := newRotation(r.from(i, j)[0], below[0])
	r.rotate(g, i, j)
	below[0] = 0
	return g
}

// absorb is row i's step in adding v vᵀ to RᵀR. It overwrites v.
func (r upper) absorb(i int, v []float64) {
	g, _ := newRotation(r.row(i)[0], v[i])
	g.apply(r.row(i), v[i:])
}

// halfSolved is the first half of the next direction, which an update finds on its way down the rows: R⁻ᵀg or Qᵀg,
// negated. Only the solve with R is then left.
type halfSolved struct {
	g, half []float64
	known   bool
}

func newHalfSolved(arena *aligned.Arena, n int) halfSolved {
	return halfSolved{g: arena.Vector(n), half: arena.Vector(n)}
}

func (h *halfSolved) holds(g []float64) bool { return h.known && slices.Equal(g, h.g) }

// begin takes g as the gradient whose half the caller is about to find.
func (h *halfSolved) begin(g []float64) {
	copy(h.g, g)
	vec.Neg(h.half, g)
	h.known = true
}
