package main

import (
	"fmt"

	"github.com/optsweep/optsweep/kernels/problem"
)

func init() {
	register(comparison{name: "formula-small", title: "f and gradient from a small formula against Go loops", run: smallAgainstLoops})
}

// closest returns the size that a problem allows and that is closest to n, the smaller of two.
func closest(name string, n int) int {
	rule := must(problem.Lookup(name)).Size
	for distance := 0; ; distance++ {
		for _, size := range []int{n - distance, n + distance} {
			if rule.Allows(size) {
				return size
			}
		}
	}
}

func smallAgainstLoops(s *session, t *table) {
	for _, n := range []int{2, 10, 30} {
		first := len(t.ratios)
		for _, p := range byHand {
			in := newInstance(p.name, closest(p.name, n))
			label := fmt.Sprintf("`%s`, %s", p.name, size(len(in.start)))
			if !s.skips(label, n > 2) {
				s.versus(t, heat{label, in.formula(), []contestant{in.evaluating("Go loop", p.loop)}, singlePrecision})
			}
		}
		if len(t.ratios) > first {
			mean, _ := meanAndLeast(t.ratios[first:])
			t.add(append([]cell{{"", "Geometric mean near " + size(n)}}, mean.cells()...)...)
		}
	}
}
