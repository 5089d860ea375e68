package ir

// Running sums of more than fewTerms terms go four at a time, so that only one addition in four waits for another.
const fewTerms = 16

// A Runner does the bulk of a running sum faster, and to the same bits. A nil Runner does none of it.
type Runner interface {
	// Run goes on from the sum running through some groups of four of the terms, from their start or else their end.
	// It returns how many terms it did, and the sum after them.
	Run(sums, terms []float64, running float64, backwards bool) (done int, after float64)
}

// runForwards writes the running sums of terms to sums, with their last elements aligned.
func runForwards(sums, terms []float64, fast Runner) {
	skipped, running := max(len(terms)-len(sums), 0), 0.0
	for _, term := range terms[:skipped] {
		running += term
	}
	terms = terms[skipped:]
	sums = sums[len(sums)-len(terms):][:len(terms)]
	k := 0
	if fast != nil && len(terms) > fewTerms {
		k, running = fast.Run(sums, terms, running, false)
	}
	for ; len(terms) > fewTerms && k+4 <= len(terms); k += 4 {
		t, s := terms[k:k+4:k+4], sums[k:k+4:k+4]
		a, c, ab := t[0], t[2], t[0]+t[1]
		second, fourth := running+ab, running+(ab+(c+t[3]))
		s[0], s[1], s[2], s[3], running = running+a, second, second+c, fourth, fourth
	}
	for ; k < len(terms); k++ {
		running += terms[k]
		sums[k] = running
	}
}

// runBackwards writes the sums of terms from each to the last to sums, with their first elements aligned.
func runBackwards(sums, terms []float64, fast Runner) {
	k, running := len(terms)-1, 0.0
	for ; k >= len(sums); k-- {
		running += terms[k]
	}
	if fast != nil && len(terms) > fewTerms {
		done, after := fast.Run(sums, terms[:k+1], running, true)
		k, running = k-done, after
	}
	for ; len(terms) > fewTerms && k >= 3; k -= 4 {
		t, s := terms[k-3:k+1:k+1], sums[k-3:k+1:k+1]
		a, c, ab := t[3], t[1], t[3]+t[2]
		second, fourth := running+ab, running+(ab+(c+t[0]))
		s[3], s[2], s[1], s[0], running = running+a, second, second+c, fourth, fourth
	}
	for ; k >= 0; k-- {
		running += terms[k]
		sums[k] = running
	}
}
