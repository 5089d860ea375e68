package ir

import "github.com/optsweep/optsweep/kernels/vec"

const (
	// maxNarrow is the greatest width at which SIMD passes, about two for each bit of it, beat the two-stack queue.
	maxNarrow = 64
	// narrowBlock is the number of sums that go through those passes together.
	narrowBlock = 512
)

// narrow describes a Window whose ranges, but for a few at the ends, have one small width and move on by one.
type narrow struct {
	first, end  int // those ranges
	from, width int // of the first
	scratch     [2][narrowBlock + maxNarrow]float64
}

// Plan chooses the method. It is called once, before the products.
func (w *Window) Plan() {
	if w.Count < 2*maxNarrow {
		return
	}
	from, to := w.Range(w.Count / 2)
	fits := func(k int) bool {
		a, b := w.Range(k)
		return a-from == k-w.Count/2 && b-a == to-from
	}
	first, end, width := 0, w.Count, to-from+1
	for first < maxNarrow && !fits(first) {
		first++
	}
	for end > w.Count-maxNarrow && !fits(end-1) {
		end--
	}
	if width < 1 || width > maxNarrow || end-first < width {
		return
	}
	for k := 0; k < w.Count && !w.moves(1, 1); k++ {
		if a, b := w.Range(k); b-a >= width || k >= first && k < end && !fits(k) {
			return
		}
	}
	w.narrow = &narrow{first: first, end: end, from: w.From.at(first), width: width}
}

// movingSums sets sums[k] to the sum of width terms from the k-th on. Sums of m terms give those of 2m and 2m+1.
func (s *narrow) movingSums(sums, terms []float64) {
	top := 1
	for 2*top <= s.width {
		top *= 2
	}
	for ; len(sums) > 0; sums, terms = sums[min(len(sums), narrowBlock):], terms[min(len(sums), narrowBlock):] {
		held, m, turn := terms[:min(len(sums), narrowBlock)+s.width-1], 1, 0
		for bit := top / 2; bit > 0; bit /= 2 {
			next := s.scratch[turn][:len(held)-m]
			vec.Add(next, held[:len(next)], held[m:])
			if m *= 2; s.width&bit != 0 {
				next = next[:len(next)-1]
				vec.Add(next, next, terms[m:][:len(next)])
				m++
			}
			held, turn = next, 1-turn
		}
		copy(sums, held)
	}
}

// irregular calls visit with each range at the ends that is not empty.
func (w *Window) irregular(visit func(k, from, to int)) {
	for _, part := range [2][2]int{{0, w.narrow.first}, {w.narrow.end, w.Count}} {
		for k := part[0]; k < part[1]; k++ {
			if from, to := w.Range(k); from <= to {
				visit(k, from, to)
			}
		}
	}
}

func (w *Window) slideNarrow(sums, terms []float64) {
	s := w.narrow
	clear(sums[:s.first])
	clear(sums[s.end:])
	s.movingSums(sums[s.first:s.end], terms[s.from:])
	w.irregular(func(k, from, to int) { sums[k] = vec.Sum(terms[from : to+1]) })
}

// spreadNarrow uses that the transpose of a moving sum is another, with a running sum at each end.
func (w *Window) spreadNarrow(terms, weights []float64) {
	s := w.narrow
	regular, ramp := weights[s.first:s.end], s.width-1
	reached := terms[s.from:][:len(regular)+ramp]
	clear(terms[:s.from])
	clear(terms[s.from+len(reached):])
	runForwards(reached[:ramp], regular[:ramp], nil)
	s.movingSums(reached[ramp:len(regular)], regular)
	runBackwards(reached[len(regular):], regular[len(regular)-ramp:], nil)
	w.irregular(func(k, from, to int) { vec.Shift(terms[from:to+1], weights[k], terms[from:to+1]) })
}
