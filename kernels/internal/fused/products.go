package fused

import (
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/simd"
)

// Products is the triangular matrix in which the two loops of L-BFGS are linear systems. Row j belongs to pair j,
// counted from the oldest, and holds s_i·y_j for each i < j and then -1/(s_j·y_j).
type Products struct {
	// rows has rows of memory numbers. As pairs are dropped it slides down the diagonal of store, and seldom has to be moved.
	rows, store []float64
	memory      int
}

// slides is the number of pairs that can be dropped before the matrix is moved back.
const slides = 16

// NewProducts returns room for so many pairs.
func NewProducts(arena *aligned.Arena, memory int) Products {
	store := arena.Vector(memory*memory + 1 + slides*(memory+1))
	return Products{store, store, memory}
}

// DropOldest drops the first row and column.
func (t *Products) DropOldest() {
	if t.rows = t.rows[t.memory+1:]; len(t.rows) <= t.memory*t.memory {
		copy(t.store, t.rows)
		t.rows = t.store
	}
}

// Add appends a pair, given its own s·y, and the products of every older s with the gradients after and before its move.
func (t *Products) Add(sy float64, after, before []float64) {
	k := len(after)
	row, before := t.rows[k*t.memory:][:k+1], before[:k]
	row[k] = -1 / sy
	for i, now := range after {
		row[i] = now - before[i]
	}
}

// FirstLoop sets α_j = s_j·q / s_j·y_j, negated, for q = g - Σ α_i y_i over the newer pairs. It is given Sg, of one or
// more pairs, and returns Σ α_j² s_j·y_j.
func (t *Products) FirstLoop(alpha, sg []float64) (fall float64) {
	k := len(alpha)
	if simd.On() && k <= group {
		return firstLoopSIMD(&alpha[0], first(sg, k), first(t.row(k-1), k), t.memory, k)
	}
	sq := alpha
	copy(sq, sg)
	for j := k - 1; j >= 0; j-- {
		row := t.row(j)
		a := sq[j] * row[j]
		fall -= float64(a * sq[j])
		alpha[j] = a
		for i, product := range row[:j] {
			sq[i] += float64(product * a)
		}
	}
	return fall
}

// SecondLoop turns p from Yq into p_j = α_j - y_j·r / s_j·y_j, negated as α is, for r = γq + Σ p_i s_i over the older pairs.
func (t *Products) SecondLoop(p, alpha []float64, gamma float64) {
	if k := len(p); simd.On() && k <= min(group, t.memory) {
		secondLoopSIMD(&p[0], first(alpha, k), gamma, &t.rows[0], t.memory, k)
		return
	}
	for j := range p {
		row, yr := t.row(j), float64(gamma*p[j])
		for i, product := range row[:j] {
			yr -= float64(product * p[i])
		}
		p[j] = alpha[j] - float64(yr*row[j])
	}
}

func (t *Products) row(j int) []float64 { return t.rows[j*t.memory:][:j+1] }
