// Package gram computes LᵀDR for dense matrices L and R with the same rows, and a diagonal D that changes from one
// call to the next. The result has the same bits on every path.
package gram

import (
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/simd"
)

//go:generate go run -C ../asmgen . ../gram

const (
	// The result is worked out in tiles of side by side.
	side = 8
	// chunk rows go through all the tiles together, from the nearest caches. It is part of the order of summation.
	chunk = 128
)

// Matrix has the elements Values[Base + i·RowStride + j·ColStride], counted from 0.
type Matrix struct {
	Values               []float64
	Base                 int
	Rows, Cols           int
	RowStride, ColStride int
}

// readable returns the matrix, or else a copy, with contiguous rows that have room for a tile.
func (a Matrix) readable() Matrix {
	if a.ColStride == 1 && a.RowStride > 0 && a.Cols >= side {
		return a
	}
	pitch := max(a.Cols, side)
	values := aligned.Vector(a.Rows * pitch)
	for i := range a.Rows {
		for j := range a.Cols {
			values[i*pitch+j] = a.Values[a.Base+i*a.RowStride+j*a.ColStride]
		}
	}
	return Matrix{Values: values, Rows: a.Rows, Cols: a.Cols, RowStride: pitch, ColStride: 1}
}

// groups returns the number of groups of side columns.
func (a *Matrix) groups() int { return (a.Cols + side - 1) / side }

// start returns the first column of a group. The last overlaps the one before, so as to end with the row.
func (a *Matrix) start(group int) int { return min(group*side, max(a.Cols-side, 0)) }

// strip returns the elements from the start of a group in row i to its end in the last of count rows.
func (a *Matrix) strip(group, i, count int) []float64 {
	return a.Values[a.Base+i*a.RowStride+a.start(group):][:(count-1)*a.RowStride+side]
}

// Product holds L and R, and scratch space.
type Product struct {
	left, right Matrix
	symmetric   bool
	tiles       []float64
}

// New returns the product of two matrices. With a nil right it is LᵀDL, at half the cost, and exactly symmetric.
func New(left Matrix, right *Matrix) *Product {
	p := &Product{left: left.readable(), symmetric: right == nil}
	p.right = p.left
	if right != nil {
		p.right = right.readable()
	}
	p.tiles = aligned.Vector(p.left.groups() * p.right.groups() * side * side)
	return p
}

func (p *Product) tile(a, b int) *[side * side]float64 {
	return (*[side * side]float64)(p.tiles[(a*p.right.groups()+b)*side*side:])
}

// Multiply writes LᵀDR to result, row by row. It calls progress now and then with the products since the last call.
func (p *Product) Multiply(result, diagonal []float64, progress func(products int)) {
	left, right := &p.left, &p.right
	clear(p.tiles)
	for i := 0; i < left.Rows; i += chunk {
		weights := diagonal[i:min(i+chunk, left.Rows)]
		for a := range left.groups() {
			end := right.groups()
			if p.symmetric {
				end = a + 1
			}
			for b := range end {
				addTile(p.tile(a, b), left.strip(a, i, len(weights)), right.strip(b, i, len(weights)), weights, left.RowStride, right.RowStride)
			}
			progress(end * side * side * len(weights))
		}
	}
	for a := range left.Cols {
		for b := range right.Cols {
			row, column := a, b
			if p.symmetric && b > a {
				row, column = b, a
			}
			tile := p.tile(row/side, column/side)
			result[a*right.Cols+b] = tile[(row-left.start(row/side))*side+column-right.start(column/side)]
		}
	}
}

// addTile adds to tile[a·side + b] the sum, in order, of (right[k, b]·weights[k])·left[k, a] over the rows k.
func addTile(tile *[side * side]float64, left, right, weights []float64, leftStride, rightStride int) {
	if simd.On() {
		addTileSIMD(&tile[0], &left[0], &right[0], &weights[0], leftStride, rightStride, len(weights))
		return
	}
	for b := range side {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		for k, weight := range weights {
			l, w := (*[side]float64)(left[k*leftStride:]), float64(right[k*rightStride+b]*weight)
			s0, s1, s2, s3 = s0+float64(w*l[0]), s1+float64(w*l[1]), s2+float64(w*l[2]), s3+float64(w*l[3])
			s4, s5, s6, s7 = s4+float64(w*l[4]), s5+float64(w*l[5]), s6+float64(w*l[6]), s7+float64(w*l[7])
		}
		for a, sum := range [side]float64{s0, s1, s2, s3, s4, s5, s6, s7} {
			tile[a*side+b] += sum
		}
	}
}
