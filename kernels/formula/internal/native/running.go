package native

// RunningSum returns what a total is before each point, when v is added to it point by point. The total is the first
// element of a stream. The kernel must run over whole registers of points.
func (k *Kernel) RunningSum(v Value, stream int) (before Value) {
	total := k.append(operation{kind: carry, place: place{stream: stream}})
	// The additions are done in all lanes at once, on copies of one lane of v after another.
	terms := []Value{v}
	for len(terms) < k.width {
		var halves []Value
		for _, t := range terms {
			halves = append(halves, k.set.shuffle(k, zipLower, t, t), k.set.shuffle(k, zipUpper, t, t))
		}
		terms = halves
	}
	totals, running := make([]Value, k.width), total
	for j := range k.width {
		lane := j
		if k.backwards {
			lane = k.width - 1 - j
		}
		totals[lane], running = running, k.compute(add, running, terms[lane])
	}
	for ; len(totals) > 1; totals = totals[:len(totals)/2] {
		for j := range len(totals) / 2 {
			totals[j] = k.set.shuffle(k, evenLanes, totals[2*j], totals[2*j+1])
		}
	}
	k.append(operation{kind: keep, a: running, b: total})
	return totals[0]
}

// Reverse has an empty kernel go through its points from the last to the first. It must then run over whole registers
// of points, with at most four streams, which start at the last register's worth. It takes no Sum and no Previous.
func (k *Kernel) Reverse() { k.backwards = true }
