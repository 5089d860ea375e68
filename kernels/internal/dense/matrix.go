// Package dense holds small dense linear algebra, mostly for the constrained methods. Functions that take cubic time
// call checkpoint between rows, so that a caller can abandon them.
package dense

import (
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Matrix is stored by rows. The zero value is empty and ready to be resized.
type Matrix struct {
	Rows, Cols int
	Data       []float64
}

// New returns a matrix of zeros from the arena.
func New(arena *aligned.Arena, rows, cols int) Matrix {
	return Matrix{rows, cols, arena.Vector(rows * cols)}
}

// Resize gives s the length n, allocating only when it has never been so long. The contents are unspecified.
func Resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

// Resize changes the shape and leaves the contents unspecified.
func (a *Matrix) Resize(rows, cols int) {
	a.Rows, a.Cols, a.Data = rows, cols, Resize(a.Data, rows*cols)
}

// Row returns row i, which shares the matrix's memory.
func (a *Matrix) Row(i int) []float64 { return a.Data[i*a.Cols : (i+1)*a.Cols] }

// SwapRows exchanges two rows.
func (a *Matrix) SwapRows(i, j int) {
	if i == j {
		return
	}
	first, second := a.Row(i), a.Row(j)
	for k := range first {
		first[k], second[k] = second[k], first[k]
	}
}

// SetIdentity makes a the identity of the given order.
func (a *Matrix) SetIdentity(order int) {
	a.Resize(order, order)
	clear(a.Data)
	for i := range order {
		a.Row(i)[i] = 1
	}
}

// Product writes A·x to dst.
func (a *Matrix) Product(dst, x []float64) {
	for i := range a.Rows {
		dst[i] = vec.Dot(a.Row(i), x)
	}
}

// TransposedProduct writes Aᵀ·x to dst.
func (a *Matrix) TransposedProduct(dst, x []float64) {
	clear(dst)
	for i, weight := range x {
		vec.Axpy(dst, weight, a.Row(i))
	}
}

// Mul sets a to left·right, neither of which may be a.
func (a *Matrix) Mul(left, right *Matrix, checkpoint func()) {
	a.Resize(left.Rows, right.Cols)
	for i := range a.Rows {
		checkpoint()
		right.TransposedProduct(a.Row(i), left.Row(i))
	}
}

// MulTransposed sets a to left·rightᵀ, neither of which may be a.
func (a *Matrix) MulTransposed(left, right *Matrix, checkpoint func()) {
	a.Resize(left.Rows, right.Rows)
	for i := range a.Rows {
		checkpoint()
		right.Product(a.Row(i), left.Row(i))
	}
}

// Gram sets a to rows·rowsᵀ.
func (a *Matrix) Gram(rows *Matrix, checkpoint func()) {
	a.Resize(rows.Rows, rows.Rows)
	for i := range a.Rows {
		checkpoint()
		for j := range i + 1 {
			product := vec.Dot(rows.Row(i), rows.Row(j))
			a.Row(i)[j], a.Row(j)[i] = product, product
		}
	}
}
