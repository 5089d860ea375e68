package accelerate

import "math"

// accuracy is what a table shows of the error of its estimate. It is evidence, and no bound.
type accuracy struct {
	// error is NaN when there is nothing to compare the estimate with.
	error float64
	// warning is empty if the table is settling.
	warning string
}

const (
	logarithmicWarning = "the sequence seems to converge logarithmically, which this method cannot accelerate, so the table is not settling. " +
		"Try --method richardson with an auxiliary sequence such as 1/n."
	divergentWarning = "the sequence seems to diverge slowly, so the table is not settling and there may be no limit."
	unsettledWarning = "the table is not settling: its last estimates differ by more than the last terms do. " +
		"Look at --table, and try more terms, or fewer if rounding has taken over."
)

func (m Method) accuracyOf(table numbers) accuracy {
	limit, _, _ := table.Estimate()
	terms := table.Len(0)
	term := func(n int) float64 { value, _ := table.At(0, n); return value }
	rounding := 0x1p-50 * math.Abs(limit)
	a := accuracy{error: max(m.spread(table), rounding)}
	if terms > 1 && a.error > math.Abs(term(terms-1)-term(terms-2)) && a.error > 1e-9*math.Abs(limit) && !m.averages() {
		a.warning = unsettledWarning
	}
	if m.Takes == "auxiliary" { // those methods are made for slow convergence
		return a
	}
	switch remainder, logarithmic := logarithmicRemainder(term, terms); {
	case !logarithmic:
	case math.IsInf(remainder, 0):
		a = accuracy{math.Inf(1), divergentWarning}
	default:
		// The remainder is itself right only to about one part in n.
		gap := math.Abs(term(terms-1)+remainder-limit) + math.Abs(remainder)/float64(terms)
		a.warning = logarithmicWarning
		if !(a.error > gap) {
			a.error = gap
		}
	}
	return a
}

// averages reports a method whose error falls no faster than 1/n.
func (m Method) averages() bool { return m.Takes == "order" || m.Takes == "matrix" }

// spread estimates the error from the estimates that fewer terms give.
func (m Method) spread(table numbers) float64 {
	limit, k, n := table.Estimate()
	if m.averages() {
		if earlier, defined := table.At(k, n/2); defined && n > 0 {
			before, _ := table.At(k, n-1)
			return max(math.Abs(limit-earlier), math.Abs(limit-before))
		}
		return math.NaN()
	}
	var changes []float64
	for len(changes) < 3 {
		var earlier float64
		var found bool
		if earlier, k, n, found = entryBefore(table, k, n); !found {
			break
		}
		changes, limit = append(changes, math.Abs(limit-earlier)), earlier
	}
	switch len(changes) {
	case 0:
		return math.NaN()
	case 1, 2:
		return changes[0]
	}
	// One change may be small by chance, so it is held against what the two before it predict.
	predicted := changes[1]
	if changes[1] < changes[2] {
		predicted *= changes[1] / changes[2]
	}
	if changes[0] == 0 {
		return 0 // the column is exact
	}
	return max(changes[0], predicted)
}

// entryBefore returns the best defined entry that needs fewer terms than entry n of column k.
func entryBefore(table numbers, k, n int) (entry float64, column, row int, found bool) {
	unused := table.Len(k) - n // each column ends with the entry that takes the last term
	for ; k >= 0; k-- {
		if !table.HoldsEstimates(k) {
			continue
		}
		for row := table.Len(k) - unused - 1; row >= 0; row-- {
			if entry, defined := table.At(k, row); defined {
				return entry, k, row, true
			}
		}
	}
	return 0, 0, 0, false
}

// logarithmicRemainder tests whether the ratio r of successive differences tends to 1, and if so estimates what the
// last term lacks of the limit. Differences like 1/n^p make 1/(1 - r) grow steadily, by 1/p a term, where linear
// convergence makes it level off. The remainder is then about Δ·(1/((1 - r)(1 - 1/p)) - 1), and infinite for p ≤ 1.
func logarithmicRemainder(term func(int) float64, terms int) (remainder float64, logarithmic bool) {
	const leastTerms = 6
	if terms < leastTerms {
		return 0, false
	}
	difference := func(n int) float64 { return term(n) - term(n-1) }
	last := terms - 1
	stride := max(1, terms/4)
	for n := last - 2*stride; n <= last; n++ {
		if r := difference(n) / difference(n-1); !(r > 0 && r < 1) {
			return 0, false
		}
	}
	reach := func(n int) float64 { return 1 / (1 - difference(n)/difference(n-1)) }
	late := (reach(last) - reach(last-stride)) / float64(stride)
	early := (reach(last-stride) - reach(last-2*stride)) / float64(stride)
	switch {
	case late < 0.05 || late < 0.9*early || late > 1.5*early:
		return 0, false
	case late > 0.99:
		return math.Inf(1), true
	}
	return difference(last) * (reach(last)/(1-late) - 1), true
}
