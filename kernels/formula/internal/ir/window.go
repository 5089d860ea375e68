package ir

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

// Range returns the k-th range of terms and the result that it belongs to.
func (w *Window) Range(k int) (result, from, to int) {
	if w.Reversed {
		return w.Count - 1 - k, w.From.at(k), w.To.at(k)
	}
	return k, w.From.at(k), w.To.at(k)
}

// Slide sets each of sums to the sum of its range of terms, which it overwrites.
func (w *Window) Slide(sums, terms []float64) {
	pivot, next, running := 0, 0, 0.0 // running is the sum of the terms from pivot to next-1
	for k := range w.Count {
		result, from, to := w.Range(k)
		if from > to {
			sums[result] = 0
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
			sums[result] = terms[from] + running
		} else {
			sums[result] = running
		}
	}
}

// Spread adds each of weights to its range of terms.
func (w *Window) Spread(terms, weights []float64) {
	for first, pivot := 0, 0; first < w.Count; {
		// The ranges first to end-1 start at or before the pivot, and those that are not empty reach it.
		end, next, running := first, max(w.From.at(first), 0), 0.0
		for ; end < w.Count; end++ {
			result, from, to := w.Range(end)
			if from > to {
				continue
			}
			if from > pivot {
				break
			}
			for ; next < from; next++ {
				terms[next] += running
			}
			running += weights[result]
		}
		for ; next < pivot; next++ {
			terms[next] += running
		}
		next, running = -1, 0
		for k := end - 1; k >= first; k-- {
			if result, from, to := w.Range(k); from <= to {
				for next = max(next, to); next > to; next-- {
					terms[next] += running
				}
				running += weights[result]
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
