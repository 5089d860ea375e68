package fused

import "testing"

// atDepth calls f below so many small frames.
//
//go:noinline
func atDepth(depth int, f func()) {
	if depth == 0 {
		f()
		return
	}
	atDepth(depth-1, f)
}

// On arm64 a row pass has a large frame, and checks for room. At some depth the stack then moves, with the vectors
// that the kernel's arguments point to.
func TestStackMayMoveOnEntry(t *testing.T) {
	const n = 11
	vectors := make([][]float64, group)
	for k := range vectors {
		vectors[k] = make([]float64, n)
	}
	m := NewRows(vectors)
	for k := range group {
		m.Push(mapped(n, func(int) float64 { return float64(k) }))
	}
	newest := make(chan float64)
	for depth := range 600 {
		go atDepth(depth, func() {
			var out [group]float64
			x := [n]float64{0: 1, n - 1: 2}
			m.Dots(out[:], x[:])
			newest <- out[group-1]
		})
		if got := <-newest; got != 3*(group-1) {
			t.Fatalf("at depth %d the product is %v, want %d", depth, got, 3*(group-1))
		}
	}
}
