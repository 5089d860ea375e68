package main

import (
	"math"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

var (
	boundedLBFGSpp       = &driver{source: "lbfgspp_bounded.cc", needs: lbfgspp.needs}
	narrowBoundedLBFGSpp = boundedLBFGSpp.withoutAVX512()
)

func init() {
	register(comparison{
		name: "lbfgsb", title: "An `lbfgsb` iteration against the faster of LBFGS++ and SciPy",
		needs: []debianPackage{scipy}, drivers: []*driver{boundedLBFGSpp, narrowBoundedLBFGSpp}, run: lbfgsbIteration,
	})
}

// boundedTridia holds every third variable at or above 0.1, as the peers do. Those bounds are active at the minimum.
func boundedTridia(n int) instance {
	in := newInstance("tridia", n)
	lower := make([]float64, n)
	for i := range lower {
		lower[i] = math.Inf(-1)
		if i%3 == 2 {
			lower[i] = 0.1
		}
	}
	in.problem = &problem.Model{Problem: in.problem, Lower: lower}
	return in
}

func lbfgsbIteration(s *session, t *table) {
	wide, narrow, fortran := s.start(boundedLBFGSpp, nil), s.start(narrowBoundedLBFGSpp, nil), s.serve(python("scipy_lbfgsb.py"))
	for _, c := range []struct {
		n, iterations int
		precision     string
	}{{1000, 100, "double"}, {100_000, 60, "double"}, {100_000, 60, "single"}} {
		label := precisionLabel(c.n, c.precision)
		if s.skips(label, c.n > 1000) {
			continue
		}
		request := []any{"tridia", c.n, c.iterations, 0}
		peers := []contestant{wide.contestant("LBFGS++", request...), narrow.contestant("LBFGS++", request...), fortran.contestant("SciPy", request...)}
		peers[0].wide = hasAVX512
		ours := boundedTridia(c.n).ours("lbfgsb", minimize.Options{"memory": memory, "precision": c.precision}, goal{iterations: c.iterations})
		s.versus(t, heat{label: label, ours: ours, peers: peers})
	}
}
