package accelerate

import "slices"

// stepOverRepeats drops each term that equals the one before it, as the partial sums of a series with zero terms do.
// The difference of such a pair is 0, which every nonlinear method divides by. It returns how many it dropped.
//
// It drops none if the scalar epsilon algorithm can pass them all by its own rule, which keeps the sequence's pattern,
// nor if the sequence has simply come to rest, nor if too few terms would be left.
func stepOverRepeats(columns []Sequence, passesIsolated bool) (shorter []Sequence, dropped int) {
	terms := len(columns[0].Terms)
	var repeats []int
	for n := 1; n < terms; n++ {
		if !slices.ContainsFunc(columns, func(c Sequence) bool { return c.Terms[n] != c.Terms[n-1] }) {
			repeats = append(repeats, n)
		}
	}
	const least = 3
	if len(repeats) == 0 || terms-len(repeats) < least || repeats[0] == terms-len(repeats) && len(repeats) > 1 {
		return columns, 0
	}
	if passesIsolated && areIsolated(repeats, terms) {
		return columns, 0
	}
	for _, column := range columns {
		kept := Sequence{Name: column.Name}
		for n, term := range column.Terms {
			if _, repeated := slices.BinarySearch(repeats, n); !repeated {
				kept.Terms = append(kept.Terms, term)
			}
		}
		shorter = append(shorter, kept)
	}
	return shorter, len(repeats)
}

// areIsolated reports repeats that are away from the ends of the sequence and from each other.
func areIsolated(repeats []int, terms int) bool {
	const apart = 4
	for k := 1; k < len(repeats); k++ {
		if repeats[k]-repeats[k-1] < apart {
			return false
		}
	}
	return repeats[0] > 1 && repeats[len(repeats)-1] < terms-1
}
