// Package secant holds the dense matrices of quasi-Newton methods. Each stands
// for B, an approximate Hessian, and H, its inverse, by storing either H or a
// factorisation of B. A direction and an update cost O(n²) and allocate nothing.
//
// Nocedal and Wright, Numerical Optimization, 2nd ed., chapters 6 and 11, derive
// the updates.
package secant

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
)

//go:generate go run -C ../asmgen . ../secant

// A Matrix starts as the identity.
type Matrix interface {
	// Direction sets d = -H g. If B is singular, d is not finite.
	Direction(d, g []float64)
	// Update makes B s = y, or reports false and leaves B as it was if the
	// update's skip rule applies.
	Update(m *Move) bool
	// Scale multiplies H by a positive factor.
	Scale(factor float64)
	// Reset returns to the identity.
	Reset()
	// Load returns to B₀, in up to O(n³) time.
	Load(b Initial)
}

// A Move is one step of a method. A Matrix only reads it.
type Move struct {
	// S is the change of x, and Y that of the gradient, from Old to New.
	S, Y, Old, New []float64
	// SBS is s·Bs, which is -t Old·S after a step of t times the direction.
	SBS float64
}

// A Rule is a kind of update with its skip threshold.
type Rule struct {
	kind           kind
	phi, threshold float64
}

type kind int

const (
	broydenClass kind = iota
	symmetricRankOne
	broydenRankOne
	powellSymmetric
)

// Class is the member of the Broyden class between BFGS, at phi = 0, and DFP,
// at phi = 1. It skips when y·s ≤ threshold, and so keeps B positive definite.
func Class(phi, threshold float64) Rule { return Rule{broydenClass, phi, threshold} }

// SR1 is the symmetric rank-one update. It skips when its denominator is at most
// threshold times the norms of the two vectors in it.
func SR1(threshold float64) Rule { return Rule{kind: symmetricRankOne, threshold: threshold} }

// Broyden is the non-symmetric rank-one update. It skips when
// |s·Hy| ≤ threshold ‖s‖ ‖Hy‖, where B would become singular.
func Broyden(threshold float64) Rule { return Rule{kind: broydenRankOne, threshold: threshold} }

// PSB is Powell's symmetric Broyden update. It has the direct form only.
func PSB() Rule { return Rule{kind: powellSymmetric} }

// New returns the identity of order n ≥ 1, in the direct form (a factorisation
// of B) or the inverse form (H).
func (r Rule) New(arena *aligned.Arena, n int, direct bool) Matrix {
	switch {
	case direct && r.kind == broydenClass:
		return newCholesky(arena, r, n)
	case direct || r.kind == powellSymmetric:
		return newQR(arena, r, n)
	case r.kind == broydenRankOne:
		return newGeneralInverse(arena, r, n)
	}
	return newSymmetricInverse(arena, r, n)
}

// Numbers returns about how many float64s New allocates.
func (r Rule) Numbers(n float64, direct bool) float64 {
	const vectors = 16 // work space, padding and row headers
	squares := 0.5
	switch {
	case r.kind == broydenClass:
	case direct || r.kind == powellSymmetric:
		squares = 1.5
	case r.kind == broydenRankOne:
		squares = 1
	}
	return n * (float64(squares*n) + vectors)
}

// positive reports whether x and 1/x are both finite and above zero.
func positive(x float64) bool { return x >= 0x1p-1022 && x <= math.MaxFloat64 }

// safeDenominator applies the skip rule of the rank-one updates to the product
// of two vectors with the given norms.
func (r Rule) safeDenominator(product, norm1, norm2 float64) bool {
	return positive(math.Abs(product)) && math.Abs(product) > r.threshold*norm1*norm2
}

// newRows returns rows that lie one after another in memory.
func newRows(arena *aligned.Arena, count int, length func(i int) int) [][]float64 {
	total := 0
	for i := range count {
		total += length(i)
	}
	rows, rest := make([][]float64, count), arena.Vector(total)
	for i := range rows {
		n := length(i)
		rows[i], rest = rest[:n:n], rest[n:]
	}
	return rows
}

func setIdentity(rows [][]float64) {
	for i, row := range rows {
		clear(row)
		row[i] = 1
	}
}
