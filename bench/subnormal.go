package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

func init() {
	register(comparison{name: "subnormal", title: "The cost of subnormal numbers", run: subnormalCost})
	register(comparison{name: "subnormal-share", title: "How often runs meet subnormal numbers", run: subnormalShare})
}

// subnormalCost forces the worst case. Every other coordinate starts tiny and, as the minimum is at 0, stays so.
func subnormalCost(s *session, t *table) {
	const n, iterations = 1000, 100
	for _, method := range []string{"lbfgs", "cg", "bfgs"} {
		label := fmt.Sprintf("`%s` iteration on `power`, %s", method, size(n))
		if s.skips(label, method == "bfgs") {
			continue
		}
		var runs []contestant
		for _, tiny := range []float64{1e-30, 1e-160, 1e-318} {
			in := newInstance("power", n)
			for i := 0; i < n; i += 2 {
				in.start[i] = tiny
			}
			runs = append(runs, in.ours(method, nil, goal{iterations: iterations}))
		}
		times := s.race(runs...)
		t.add(cell{"", label}, cell{"Normal", times[0].String()}, cell{"Subnormal squares", times[1].String()},
			cell{"Subnormal x", times[2].String()}, cell{"Slowdown", figure(max(times[1].median, times[2].median) / times[0].median)})
	}
}

// watched counts the groups of eight coordinates, of x and the gradient, that hold a number so small that its square
// is not normal. On some processors one such lane slows a whole instruction.
type watched struct {
	problem.Problem
	groups, tiny float64
}

func (w *watched) Gradient(g, x []float64) {
	w.Problem.Gradient(g, x)
	for _, v := range [2][]float64{x, g} {
		for group := range slices.Chunk(v, 8) {
			if w.groups++; slices.ContainsFunc(group, func(a float64) bool { return a != 0 && math.Abs(a) < 0x1p-511 }) {
				w.tiny++
			}
		}
	}
}

// subnormalShare depends on the bits alone, so its figures hold for every processor.
func subnormalShare(s *session, t *table) {
	n := 1000
	if s.smoke {
		n = 24
	}
	for _, method := range []string{"lbfgs", "cg"} {
		label := fmt.Sprintf("`%s`, %s", method, size(n))
		if s.skips(label, false) {
			continue
		}
		solver, problems := must(minimize.New(method, nil)), scalable()
		met, worst, worstName := 0, 0.0, "none"
		for _, d := range problems {
			in := nearest(d.Name, n)
			w := &watched{Problem: in.problem}
			must(solver.Solve(context.Background(), w, in.start, minimize.Settings{}))
			if w.tiny > 0 {
				met++
			}
			if share := w.tiny / w.groups; share > worst {
				worst, worstName = share, d.Name
			}
		}
		t.add(cell{"", label}, cell{"Runs that meet any", fmt.Sprint(met, " of ", len(problems))},
			cell{"Greatest share of a run's registers", fmt.Sprintf("%s%%, `%s`", figure(100*worst), worstName)})
	}
}
