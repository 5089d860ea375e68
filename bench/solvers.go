package main

import (
	"fmt"
	"strconv"

	"gonum.org/v1/gonum/optimize"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/vec"
)

// memory is the number of pairs in every L-BFGS, here and in native/solve.h.
const memory = 10

// sameMinimum is what a gradient of 1e-6 leaves open of x on these problems.
const sameMinimum = 1e-5

var (
	lbfgspp       = &driver{source: "lbfgspp.cc", needs: []debianPackage{headerPackage("liblbfgspp-dev", "LBFGS.h"), headerPackage("libeigen3-dev", "Eigen/Core")}}
	narrowLBFGSpp = lbfgspp.withoutAVX512()
	liblbfgs      = &driver{"liblbfgs.cc", []debianPackage{headerPackage("liblbfgs-dev", "lbfgs.h")}, []string{"-llbfgs"}}
	ceres         = &driver{"ceres.cc", []debianPackage{headerPackage("libceres-dev", "ceres/ceres.h")}, []string{"-lceres"}}
)

func init() {
	drivers := []*driver{lbfgspp, narrowLBFGSpp, liblbfgs, ceres}
	register(comparison{name: "lbfgs", title: "An `lbfgs` iteration against the fastest of four libraries", drivers: drivers, run: lbfgsIteration})
	register(comparison{name: "lbfgs-solve", title: "Whole `lbfgs` solves against the same libraries", drivers: drivers, run: lbfgsSolve})
	register(comparison{name: "lbfgs-sweep", title: "An `lbfgs` iteration against `gonum-lbfgs`, in a sweep", run: lbfgsInSweep})
	register(comparison{name: "bfgs", title: "A `bfgs` iteration against gonum", run: bfgsIteration})
	register(comparison{name: "cg", title: "A whole `cg` solve against gonum", run: cgSolve})
}

// lbfgsHeats starts the drivers, and returns a maker of heats between all the libraries. The precision is that of our
// pairs; theirs are in double.
func lbfgsHeats(s *session) func(label string, in instance, precision string, g goal) heat {
	wide, narrow, c, google := s.start(lbfgspp, nil), s.start(narrowLBFGSpp, nil), s.start(liblbfgs, nil), s.start(ceres, nil)
	return func(label string, in instance, precision string, g goal) heat {
		request := []any{in.name, len(in.start), g.iterations, g.gradient}
		peers := []contestant{
			wide.contestant("LBFGS++", request...), narrow.contestant("LBFGS++", request...),
			c.contestant("liblbfgs", request...), google.contestant("Ceres", request...),
			in.gonum(&optimize.LBFGS{Store: memory}, g),
		}
		peers[0].wide = hasAVX512
		return heat{label, in.ours("lbfgs", minimize.Options{"memory": memory, "precision": precision}, g), peers, sameMinimum}
	}
}

type iterationCase struct{ n, iterations int }

// lbfgsIteration includes the set-up and the result of each solve in its time. Thirty iterations at n = 10 bring our
// gradient just below 1e-6, so they are a whole solve, and none is spent on rounding errors.
func lbfgsIteration(s *session, t *table) {
	newHeat := lbfgsHeats(s)
	for _, c := range []iterationCase{{10, 30}, {100, 250}, {1000, 400}, {10_000, 200}, {1_000_000, 25}} {
		precisions := []string{"double"}
		if c.n >= 1000 {
			precisions = append(precisions, "single")
		}
		for _, precision := range precisions {
			if label := precisionLabel(c.n, precision); !s.skips(label, c.n > 10_000) {
				s.versus(t, newHeat(label, newInstance("tridia", c.n), precision, goal{iterations: c.iterations}))
			}
		}
	}
}

func precisionLabel(n int, precision string) string {
	if precision == "double" {
		return size(n)
	}
	return fmt.Sprintf("%s, `precision: %s`", size(n), precision)
}

func solveLabel(problem string, n int) string { return fmt.Sprintf("`%s`, %s", problem, size(n)) }

func lbfgsSolve(s *session, t *table) {
	newHeat := lbfgsHeats(s)
	for _, problem := range []string{"tridia", "extended-rosenbrock"} {
		for _, n := range []int{100, 10_000} {
			if label := solveLabel(problem, n); !s.skips(label, n > 100) {
				s.versus(t, newHeat(label, newInstance(problem, n), "double", convergence))
			}
		}
	}
}

// lbfgsInSweep takes the times that a real worker reports, in whole solves.
func lbfgsInSweep(s *session, t *table) {
	for _, c := range []iterationCase{{n: 1000}, {n: 10_000}} {
		if s.skips(size(c.n), c.n > 1000) {
			continue
		}
		solver := func(method string) contestant {
			return contestant{name: "`" + method + "`", run: func(repeats int) (seconds float64, o outcome) {
				// Starts that differ a little keep the repeats from being one task. The median of three timings leaves
				// out the page faults of a new worker's first solve.
				results, _ := s.sweep(fmt.Sprintf("{problems: [tridia], dimensions: [%d], starts: [{perturb: 0.01, count: %d}], solvers: [{method: %s, memory: %d}], timings: 3}",
					c.n, repeats, method, memory), "1", "OPTSWEEP_SIMD="+vec.Active().String())
				for _, result := range results {
					if result["status"] != "converged" {
						fail("%s: %s", method, result["message"])
					}
					seconds += must(strconv.ParseFloat(result["wall_seconds"], 64)) / must(strconv.ParseFloat(result["iterations"], 64))
				}
				// Each solve counts as a thousand iterations at its own pace.
				return 1000 * seconds, outcome{1000, 0}
			}}
		}
		s.versus(t, heat{label: size(c.n), ours: solver("lbfgs"), peers: []contestant{solver("gonum-lbfgs")}})
	}
}

func bfgsIteration(s *session, t *table) {
	for _, c := range []iterationCase{{100, 80}, {1000, 100}, {4000, 30}} {
		if !s.skips(size(c.n), c.n > 100) {
			in, g := newInstance("tridia", c.n), goal{iterations: c.iterations}
			s.versus(t, heat{label: size(c.n), ours: in.ours("bfgs", nil, g), peers: []contestant{in.gonum(&optimize.BFGS{}, g)}})
		}
	}
}

func cgSolve(s *session, t *table) {
	const n = 10_000
	for _, problem := range []string{"tridia", "extended-rosenbrock"} {
		if label := solveLabel(problem, n); !s.skips(label, false) {
			in := newInstance(problem, n)
			s.versus(t, heat{label, in.ours("cg", nil, convergence), []contestant{in.gonum(&optimize.CG{}, convergence)}, sameMinimum})
		}
	}
}
