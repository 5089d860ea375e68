package ir

import "slices"

// Running is Slide, or if transposed Spread, for any kind of number, with the same additions in the same order.
// It is for the windows of running sums, and reports whether w is one. It may reorder the terms.
func Running[T any](w *Window, transposed bool, sums, terms []T, zero T, add func(a, b T) T) bool {
	if !w.prefix() && !w.suffix() {
		return false
	}
	if transposed && w.Reversed {
		slices.Reverse(terms)
	}
	// Sums towards the first element are those towards the last, in a mirror.
	backwards := w.suffix() != transposed
	if backwards {
		slices.Reverse(terms)
	}
	// A Slide aligns the sums with the last terms, and a Spread with the first.
	ahead := 0
	if transposed {
		terms = terms[:min(len(terms), len(sums))]
	} else {
		ahead = len(sums) - len(terms)
	}
	skipped := max(-ahead, 0)
	inFours := len(terms)-skipped > fewTerms || backwards && len(terms) > fewTerms
	running := runningSums(terms, skipped, inFours, zero, add)
	for k := range sums {
		if sums[k] = zero; k >= ahead && len(running) > 0 {
			sums[k] = running[min(k-ahead, len(running)-1)]
		}
	}
	if backwards != (w.Reversed && !transposed) {
		slices.Reverse(sums)
	}
	return true
}

// runningSums follows runForwards, but keeps the sums of the skipped terms too.
func runningSums[T any](terms []T, skipped int, inFours bool, running T, add func(a, b T) T) (sums []T) {
	for len(terms) > 0 {
		if !inFours || len(sums) < skipped || len(terms) < 4 {
			running = add(running, terms[0])
			sums, terms = append(sums, running), terms[1:]
			continue
		}
		pair := add(terms[0], terms[1])
		second, fourth := add(running, pair), add(running, add(pair, add(terms[2], terms[3])))
		sums = append(sums, add(running, terms[0]), second, add(second, terms[2]), fourth)
		running, terms = fourth, terms[4:]
	}
	return sums
}
