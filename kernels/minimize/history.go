package minimize

import "github.com/optsweep/optsweep/kernels/internal/scalar"

// history keeps the best f against evaluations, one entry for each 10% growth of the count.
type history struct {
	entries []Progress
	// next is the count from which an improvement gets a new entry instead of replacing the last.
	next int
}

// usualHistory is the number of entries for some 3,000 evaluations; 256 would do for 10¹⁰.
const usualHistory = 64

func (h *history) add(evaluations int, f float64) {
	last := len(h.entries) - 1
	switch {
	case last >= 0 && f >= h.entries[last].F || !scalar.Finite(f):
	case evaluations < h.next:
		h.entries[last] = Progress{evaluations, f}
	default:
		h.entries = append(h.entries, Progress{evaluations, f})
		h.next = evaluations + evaluations/10 + 1
	}
}
