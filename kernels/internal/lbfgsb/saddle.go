package lbfgsb

import (
	"math"
	"slices"
)

// saddle is the symmetric matrix
//
//	[ −(diag(d) + yy/θ)   syᵀ  ]
//	[        sy           θ·ss ],
//
// of which yy and ss hold lower triangles. Its first block is negative definite and that block's Schur complement
// positive definite, so it has a factorisation L·D·Lᵀ with no pivoting.
type saddle struct {
	d          []float64
	yy, sy, ss [][]float64
	// l holds L by rows, with the reciprocals of D on its diagonal.
	l    [][]float64
	size int
	row  []float64
}

func newSaddle(memory int) saddle {
	square := func(n int) [][]float64 { return slices.Collect(slices.Chunk(make([]float64, n*n), n)) }
	return saddle{
		d: make([]float64, memory), yy: square(memory), sy: square(memory), ss: square(memory),
		l: square(2 * memory), row: make([]float64, 2*memory),
	}
}

func (a *saddle) dropOldest() {
	copy(a.d, a.d[1:])
	for _, block := range [...][][]float64{a.yy, a.sy, a.ss} {
		for i, row := range block[1:] {
			copy(block[i], row[1:])
		}
	}
}

// factor factors the matrix of the first k pairs, and reports whether its pivots have the right signs.
func (a *saddle) factor(k int, theta float64) bool {
	a.size = 2 * k
	for i := range a.size {
		row := a.row[:i+1]
		if i < k {
			for j := range row {
				row[j] = -a.yy[i][j] / theta
			}
			row[i] -= a.d[i]
		} else {
			copy(row, a.sy[i-k][:k])
			for j, product := range a.ss[i-k][:i-k+1] {
				row[k+j] = theta * product
			}
		}
		a.forward(row[:i])
		pivot, l := row[i], a.l[i]
		for j, value := range row[:i] {
			l[j] = value * a.l[j][j]
			pivot -= float64(value * l[j])
		}
		l[i] = 1 / pivot
		if i < k {
			pivot = -pivot
		}
		if !(pivot > 0 && pivot <= math.MaxFloat64) || math.IsInf(l[i], 0) {
			return false
		}
	}
	return true
}

// forward replaces x by L⁻¹x, for the leading part of L that is as long.
func (a *saddle) forward(x []float64) {
	for i := 1; i < len(x); i++ {
		known, l := x[:i], a.l[i][:i]
		// Two sums halve the wait on additions.
		even, odd := x[i], 0.0
		for j := 1; j < len(known); j += 2 {
			even -= float64(l[j-1] * known[j-1])
			odd -= float64(l[j] * known[j])
		}
		if i%2 == 1 {
			even -= float64(l[i-1] * known[i-1])
		}
		x[i] = even + odd
	}
}

// solve replaces x by the matrix's inverse times x.
func (a *saddle) solve(x []float64) {
	a.forward(x[:a.size])
	for i := range a.size {
		x[i] *= a.l[i][i]
	}
	for i := a.size - 1; i > 0; i-- {
		xi, rest := x[i], x[:i]
		for j, l := range a.l[i][:i] {
			rest[j] -= float64(l * xi)
		}
	}
}
