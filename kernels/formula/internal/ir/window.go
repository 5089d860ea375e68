package ir

import "slices"

// Window is the matrix of zeros and ones that sums a range of terms for each of Count results, where neither end of
// the range ever moves back. Running sums, suffix sums and moving sums are all of this kind.
//
// Both products take O(Count + terms) additions and never subtract, so a huge or infinite term does not spoil the
// sums that it is not part of. The method is the two-stack queue of sliding-window aggregation: a range is cut at a
// pivot into a suffix sum of the terms before it and a running sum of those after, and when the range has moved
// past the pivot, its end becomes the next one.
type Window struct {
	Count    int
	From, To Edge // of the k-th range, both included; it may be empty
	Reversed bool // the k-th range belongs to result Count-1-k

	narrow *narrow // nil unless that method suits
}

// Edge is one end of the ranges of a Window: Table[k], or without a table Base + k·Step.
type Edge struct {
	Base, Step int
	Table      []int32
}

func (e *Edge) at(k int) int {
	if e.Table != nil {
		return int(e.Table[k])
	}
	return e.Base + k*e.Step
}

// Range returns the k-th range of terms.
func (w *Window) Range(k int) (from, to int) { return w.From.at(k), w.To.at(k) }

// prefix reports whether the ranges start at the first term and grow by one, and suffix whether they end at the
// last and shrink by one. These have tighter loops, with the same sums.
func (w *Window) prefix() bool { return w.moves(0, 1) }
func (w *Window) suffix() bool { return w.moves(1, 0) }

// Running reports whether the sums are running sums, from either end, which a Runner can help with.
func (w *Window) Running() bool { return w.prefix() || w.suffix() }

func (w *Window) moves(from, to int) bool {
	return w.From.Table == nil && w.To.Table == nil && w.From.Step == from && w.To.Step == to
}

// Slide sets each of sums to the sum of its range of terms, which it may overwrite.
func (w *Window) Slide(sums, terms []float64, fast Runner) {
	switch {
	case w.prefix():
		clear(sums[:max(-w.To.Base, 0)])
		runForwards(sums, terms, fast)
	case w.suffix():
		clear(sums[min(len(terms), len(sums)):])
		runBackwards(sums, terms, fast)
	case w.narrow != nil:
		w.slideNarrow(sums, terms)
	default:
		w.slide(sums, terms)
	}
	if w.Reversed {
		slices.Reverse(sums)
	}
}

// Spread sets each of terms to the sum of the weights whose ranges have it. It may reorder the weights.
func (w *Window) Spread(terms, weights []float64, fast Runner) {
	if w.Reversed {
		slices.Reverse(weights)
	}
	switch {
	case w.prefix():
		tail := min(len(terms), len(weights))
		runBackwards(terms[len(terms)-tail:], weights[len(weights)-tail:], fast)
		for j := range len(terms) - tail {
			terms[j] = terms[len(terms)-tail]
		}
	case w.suffix():
		head := min(len(terms), len(weights))
		runForwards(terms[:head], weights[:head], fast)
		for j := head; j < len(terms); j++ {
			terms[j] = terms[head-1]
		}
	case w.narrow != nil:
		w.spreadNarrow(terms, weights)
	default:
		clear(terms)
		w.spread(terms, weights)
	}
}

func (w *Window) slide(sums, terms []float64) {
	pivot, next, running := 0, 0, 0.0 // running is the sum of the terms from pivot to next-1
	for k := range w.Count {
		from, to := w.Range(k)
		if from > to {
			sums[k] = 0
			continue
		}
		if from > pivot {
			suffix := terms[to]
			for j := to - 1; j >= from; j-- {
				suffix += terms[j]
				terms[j] = suffix
			}
			pivot, next, running = to+1, to+1, 0
		}
		for ; next <= to; next++ {
			running += terms[next]
		}
		if from < pivot {
			sums[k] = terms[from] + running
		} else {
			sums[k] = running
		}
	}
}

// spread adds each of weights to its range of terms, by the transpose of each step of slide.
func (w *Window) spread(terms, weights []float64) {
	for first, pivot := 0, 0; first < w.Count; {
		// The ranges first to end-1 start at or before the pivot, and those that are not empty reach it.
		end, next, running := first, max(w.From.at(first), 0), 0.0
		for ; end < w.Count; end++ {
			from, to := w.Range(end)
			if from > to {
				continue
			}
			if from > pivot {
				break
			}
			for ; next < from; next++ {
				terms[next] += running
			}
			running += weights[end]
		}
		for ; next < pivot; next++ {
			terms[next] += running
		}
		next, running = -1, 0
		for k := end - 1; k >= first; k-- {
			if from, to := w.Range(k); from <= to {
				for next = max(next, to); next > to; next-- {
					terms[next] += running
				}
				running += weights[k]
			}
		}
		for ; next >= pivot; next-- {
			terms[next] += running
		}
		if first = end; first < w.Count {
			pivot = w.To.at(first) + 1
		}
	}
}
