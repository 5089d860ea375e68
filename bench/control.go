package main

import (
	"fmt"
	"strconv"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

func init() {
	register(comparison{name: "control", title: "Equality constraints against SciPy's trust-constr", needs: []debianPackage{scipy}, run: againstTrustConstr})
	register(comparison{name: "control-scaling", title: "`qnr2` as the constraints grow", run: controlScaling})
}

const controlTolerance = 1e-8

func qnr2OnControl(m int, options minimize.Options) contestant {
	return newInstance("control", m+3).ours("qnr2", options, goal{gradient: controlTolerance, byValue: true})
}

// againstTrustConstr leaves out of both times the start of a process and the setting up of the problem.
func againstTrustConstr(s *session, t *table) {
	n := 900
	if s.smoke {
		n = 90
	}
	for _, in := range []instance{newInstance("control", n+3), {"steering", steeringModel(n, false), make([]float64, n)}} {
		freedom := len(in.start) - problem.ModelOf(in.problem).NumConstraints()
		for _, method := range []string{"qnr2", "interior-point"} {
			label := fmt.Sprintf("`%s` on %s, %s, %d degrees of freedom", method, in.name, size(len(in.start)), freedom)
			if !s.skips(label, false) {
				ours := in.ours(method, nil, goal{gradient: controlTolerance, byValue: true})
				s.versus(t, heat{label, ours, []contestant{trustConstr(in)}, controlTolerance})
			}
		}
	}
}

func trustConstr(in instance) contestant {
	return contestant{name: "trust-constr", run: func(repeats int) (total float64, o outcome) {
		for range repeats {
			var seconds, violation float64
			must(fmt.Sscan(output(python("trust_constr.py", in.name, strconv.Itoa(len(in.start)))), &seconds, &o.answer, &violation))
			if violation > controlTolerance {
				fail("trust-constr left the constraints at %g", violation)
			}
			total, o.units = total+seconds, 1
		}
		return total, o
	}}
}

func controlScaling(s *session, t *table) {
	for _, m := range []int{900, 9000, 90_000} {
		if label := "m = " + display.Count(m); !s.skips(label, m > 900) {
			solves := s.race(qnr2OnControl(m, nil), qnr2OnControl(m, minimize.Options{"basis": "partition"}))
			t.add(cell{"", label},
				cell{"Orthogonal basis", solves[0].String()}, cell{"A constraint, orthogonal", duration(solves[0].median / float64(m))},
				cell{"Partition", solves[1].String()}, cell{"A constraint, partition", duration(solves[1].median / float64(m))})
		}
	}
}
