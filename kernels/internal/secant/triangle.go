package secant

import (
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/simd"
	"github.com/optsweep/optsweep/kernels/vec"
)

const (
	tileRows, tileColumns = 4, 8
	tileSize              = tileRows * tileColumns
)

// Triangle is the lower triangle of a symmetric matrix, packed in the order in
// which Multiply visits it, so that memory is read and written as one aligned
// stream. Each panel of 4 rows is a run of 4×8 tiles from the first column to
// the diagonal. Entries above the diagonal, or past the last row, are zero.
type Triangle struct {
	n     int
	tiles []float64
	// The matrix is still to gain a pᵀ + b qᵀ, which must be symmetric. Like x
	// and the sums, these are padded with zeros to whole tiles.
	a, p, b, q []float64
	x          []float64
	// The product with x sums the triangle's rows, and its columns below the diagonal.
	across, down []float64
}

// NewTriangle returns the zero matrix of order n.
func NewTriangle(arena *aligned.Arena, n int) *Triangle {
	v := arena.Rows(7, (n+tileColumns-1)&^(tileColumns-1))
	return &Triangle{
		n: n, tiles: arena.Vector(tileSize * tilesAbove((n+tileRows-1)/tileRows)),
		a: v[0], p: v[1], b: v[2], q: v[3], x: v[4], across: v[5], down: v[6],
	}
}

// tilesAbove counts the tiles in the panels before one: 1 + 1 + 2 + 2 + 3 + ...
func tilesAbove(panel int) int { return (panel + 1) * (panel + 1) / 4 }

// at returns the entry in row i and column j ≤ i.
func (t *Triangle) at(i, j int) *float64 {
	return &t.tiles[tileSize*(tilesAbove(i/tileRows)+j/tileColumns)+i%tileRows*tileColumns+j%tileColumns]
}

// SetIdentity leaves the pending update as it is.
func (t *Triangle) SetIdentity() {
	clear(t.tiles)
	for i := range t.n {
		*t.at(i, i) = 1
	}
}

// Pending returns the vectors of the update, for the caller to fill. After Multiply they are zero.
func (t *Triangle) Pending() (a, p, b, q []float64) {
	return t.a[:t.n], t.p[:t.n], t.b[:t.n], t.q[:t.n]
}

// Multiply adds the pending a pᵀ + b qᵀ to the matrix, and sets dst to the new
// matrix times x. Doing both at once moves each entry through the caches once
// per iteration, and that traffic is the whole cost for large n.
func (t *Triangle) Multiply(dst, x []float64) {
	copy(t.x, x)
	clear(t.down)
	if simd.On() {
		passSIMD(&t.tiles[0], &t.a[0], &t.p[0], &t.b[0], &t.q[0], &t.x[0], &t.across[0], &t.down[0], t.n)
	} else {
		t.passGo()
	}
	vec.Add(dst, t.across[:t.n], t.down[:t.n])
	t.dropPending()
}

func (t *Triangle) dropPending() {
	clear(t.a)
	clear(t.p)
	clear(t.b)
	clear(t.q)
}

// passGo fixes the order of operations for every path: a row is summed in 8
// lanes that are then folded in halves, and a column from the top down. The
// assembly also adds the zeros above the diagonal, which changes no finite sum.
func (t *Triangle) passGo() {
	type eight = [tileColumns]float64
	tiles := t.tiles
	for top := 0; top < t.n; top += tileRows {
		var lanes [tileRows]eight
		for left := 0; left <= top; left, tiles = left+tileColumns, tiles[tileSize:] {
			p, q, x, down := (*eight)(t.p[left:]), (*eight)(t.q[left:]), (*eight)(t.x[left:]), (*eight)(t.down[left:])
			for r := range lanes {
				i, row, sums := top+r, (*eight)(tiles[r*tileColumns:]), &lanes[r]
				ai, bi, xi := t.a[i], t.b[i], t.x[i]
				for j := range min(tileColumns, i-left+1) {
					h := row[j] + (float64(ai*p[j]) + float64(bi*q[j]))
					row[j] = h
					sums[j] += float64(h * x[j])
					if left+j < i {
						down[j] += float64(h * xi)
					}
				}
			}
		}
		for r, l := range &lanes {
			t.across[top+r] = ((l[0] + l[4]) + (l[2] + l[6])) + ((l[1] + l[5]) + (l[3] + l[7]))
		}
	}
}
