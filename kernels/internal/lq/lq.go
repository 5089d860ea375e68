// Package lq factorises an m×n Jacobian as A = [L 0]·Q with Householder reflections, which is the QR factorisation
// of Aᵀ. Dense does it for any matrix; Frontal does it in O(m) for one that can be ordered into a narrow band with
// a few dense rows and columns. Both set dependent rows aside instead of failing on them.
package lq

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Rank is what a factorisation found out about the rows. A row's independence is its distance from the span of
// the rows taken before it, relative to its own largest entry, so that scaling a constraint changes nothing.
type Rank struct {
	// Kept counts the rows that are not set aside.
	Kept int
	// Weakest is the least independence of a kept row, or +Inf with none.
	Weakest float64
}

// Factorisation is an LQ factorisation of the kept rows of a Jacobian, whose pseudoinverse is A⁺.
type Factorisation interface {
	// Factor factorises the rows of jac that aside does not mark, and marks those whose independence is at most
	// tolerance. The factorisation may go on reading jac, which must be finite.
	Factor(jac *linalg.Sparse, aside []bool, tolerance float64) Rank
	// Solve writes A⁺c to dst, ignoring the entries of c whose rows are set aside.
	Solve(dst, c []float64)
	// SolveTransposed writes A⁺ᵀv to dst, with zeros for the rows set aside.
	SolveTransposed(dst, v []float64)
	// NullSpace makes the rows of z an orthonormal basis of the null space.
	NullSpace(z *dense.Matrix)
}

// RowSize returns the largest magnitude in row i, or 0 if that is too small to divide by.
func RowSize(jac *linalg.Sparse, i int) float64 {
	const least = 1e-290
	size := 0.0
	for _, value := range jac.Values[jac.RowStart[i]:jac.RowStart[i+1]] {
		if magnitude := math.Abs(value); magnitude > size {
			size = magnitude
		}
	}
	if size < least {
		return 0
	}
	return size
}

// short is the length below which a plain loop beats a call into vec.
const short = 12

// reflect overwrites x with (I - tau·v·vᵀ)·x.
func reflect(x, v []float64, tau float64) {
	// Null vectors often decay along a band. Without a floor they would linger among the slow subnormal numbers.
	const floor = 1e-290
	if len(v) >= short {
		if along := vec.Dot(v, x); !(math.Abs(along) < floor) {
			vec.Axpy(x, -tau*along, v)
		}
		return
	}
	x = x[:len(v)]
	along := 0.0
	for i, vi := range v {
		along += float64(vi * x[i])
	}
	if math.Abs(along) < floor {
		return
	}
	along *= tau
	for i, vi := range v {
		x[i] -= float64(along * vi)
	}
}

// makeReflector turns x, of the given positive norm, into the v of a reflection that maps it to image times unit
// vector number pivot. Afterwards v[pivot] is 1.
func makeReflector(x []float64, pivot int, norm float64) (tau, image float64) {
	lead := x[pivot]
	image = -math.Copysign(norm, lead)
	scale := 1 / (lead - image)
	for i := range x {
		x[i] *= scale
	}
	x[pivot] = 1
	return (image - lead) / image, image
}
