// Package sample makes up results of any size, and runs real sweeps step by step, for the tests and benchmarks of
// the pages. Made-up numbers are random to the last bit, so they compress worse than real ones.
package sample

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/optsweep/optsweep/report"
)

// Shape is the extent of a sweep. Each problem has four sizes, and so many starts at each.
type Shape struct{ Solvers, Problems, Starts int }

var sizes = []int64{2, 10, 100, 1000}

// Runs counts the results.
func (s Shape) Runs() int { return s.Solvers * s.Problems * len(sizes) * s.Starts }

// Results returns the same results for the same shape. They have failures, ties, different minima, unknown optima, a
// family, and problems with constraints or that are maximised.
func (s Shape) Results(t testing.TB) *report.Results {
	random, results := rand.New(rand.NewPCG(1, 2)), &report.Results{}
	for p := range s.Problems {
		for _, n := range sizes {
			for start := range s.Starts {
				instance := report.Instance{Problem: fmt.Sprintf("problem-%d", p), N: n, Start: fmt.Sprintf("perturb 0.1 #%d", start+1)}
				for solver := range s.Solvers {
					if err := results.Add(run(random, instance, p, solver)); err != nil {
						t.Fatal(err)
					}
				}
			}
		}
	}
	return results
}

func run(random *rand.Rand, instance report.Instance, problem, solver int) report.Run {
	optimum := 10 * math.Sin(float64(problem))
	effort := math.Pow(float64(instance.N), 0.3) * float64(3+problem%7) * (1 + 0.3*float64(solver)) * math.Exp(0.6*random.NormFloat64())
	iterations := math.Ceil(effort)
	r := report.Run{
		Instance: instance, Solver: fmt.Sprintf("solver-%d", solver), Status: report.Converged,
		Machine: report.Machine{Worker: fmt.Sprintf("node-%d", random.IntN(8)), Version: "v1.0.0", Processor: "Made-up processor", SIMD: "avx2"},
	}
	gap, gradient := 1e-10*random.Float64(), 1e-6*random.Float64()
	switch luck := random.Float64(); {
	case luck < 0.06:
		r.Status, gap, gradient = []string{"iteration_limit", "line_search_failed", "stalled"}[random.IntN(3)], random.Float64(), random.Float64()
	case luck < 0.09:
		gap += 0.5
	}
	r.Message = fmt.Sprintf("|g| = %.3g, against 1e-06", gradient)
	fEvals, gEvals, seconds := iterations+math.Ceil(iterations*random.Float64()), iterations+1, 1e-6*effort*float64(instance.N)
	r.Figures = map[string]float64{
		"f": optimum + gap, "gradient_norm": gradient, "constraint_norm": 0, "iterations": iterations, "f_evals": fEvals, "g_evals": gEvals,
		"h_evals": 0, "cpu_seconds": seconds, "wall_seconds": seconds * (1 + random.Float64()), "resets": float64(random.IntN(3)),
	}
	if solver%2 == 0 {
		r.Figures["unit_steps"] = math.Floor(iterations * random.Float64())
	}
	if problem%3 != 0 {
		r.Figures["optimum"] = optimum
	}
	if problem%10 == 9 {
		r.Figures["constraint_norm"] = 1e-8 * random.Float64()
	}
	total := int64(fEvals + gEvals)
	for spent := int64(1); spent < total; spent += 1 + spent/10 + random.Int64N(3) {
		r.History = append(r.History, report.Progress{Evaluations: spent, F: optimum + 100*math.Pow(gap/100, float64(spent-1)/float64(total))})
	}
	r.History = append(r.History, report.Progress{Evaluations: total, F: optimum + gap})
	if problem == 4 {
		r.Trace = []report.Iterate{{Evaluations: 2, GradientNorm: 10}, {Evaluations: total, GradientNorm: gradient}}
	}
	if instance.N <= 10 {
		for range instance.N {
			r.X = append(r.X, random.NormFloat64())
		}
	}
	if problem < 3 {
		r.Conditions.Family = "first"
	}
	if problem%10 == 6 {
		r.Conditions.Maximize, r.Figures["f"] = true, -r.Figures["f"]
		for k := range r.History {
			r.History[k].F *= -1
		}
		if _, known := r.Figures["optimum"]; known {
			r.Figures["optimum"] = -optimum
		}
	}
	return r
}

// Costs returns results that have only a status and evaluations, as another tool's would. There is one list for each
// solver, with a cost for each problem: infinite for a failure.
func Costs(t testing.TB, solvers, problems []string, costs ...[]float64) *report.Results {
	results := &report.Results{}
	for s, own := range costs {
		for p, cost := range own {
			run := report.Run{Instance: report.Instance{Problem: problems[p]}, Solver: solvers[s], Status: "failed"}
			if !math.IsInf(cost, 1) {
				run.Status, run.Figures = report.Converged, map[string]float64{"evaluations": cost}
			}
			if err := results.Add(run); err != nil {
				t.Fatal(err)
			}
		}
	}
	return results
}
