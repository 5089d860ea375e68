package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

var inf = math.Inf(1)

// table holds runs by instance and solver.
type table [][]Run

// costTable makes one problem of each row of iteration counts, for solvers A, B and so on. Infinity is a quick failure.
func costTable(rows ...[]float64) (runs table) {
	for p, row := range rows {
		runs = append(runs, nil)
		for s, cost := range row {
			run := Run{Instance: Instance{Problem: fmt.Sprintf("p%03d", p)}, Solver: string(rune('A' + s)), Status: Converged}
			if run.Figures = map[string]float64{"iterations": cost, "f": 0}; cost == inf {
				run.Status, run.Figures["iterations"] = "stalled", 1
			}
			runs[p] = append(runs[p], run)
		}
	}
	return runs
}

// randomTable has ties, zeros, failures, different minima, negative values, and problems with unequal numbers of instances.
func randomTable(random *rand.Rand, problems, solvers, mostCost int) (runs table) {
	for p := range problems {
		for size := range 1 + random.IntN(4) {
			instance := Instance{Problem: fmt.Sprintf("p%03d", p), N: int64(2 + 10*size), Start: "standard"}
			optimum, known := float64(random.IntN(7)-3), random.IntN(2) == 0
			row := make([]Run, solvers)
			for s := range row {
				f := optimum + []float64{0, 0, 0, 1e-6, 5e-4, 0.5}[random.IntN(6)]
				row[s] = Run{
					Instance: instance, Solver: string(rune('A' + s)),
					Status:  []string{Converged, Converged, Converged, Converged, Converged, "stalled", "skipped", "error"}[random.IntN(8)],
					Figures: map[string]float64{"f": f, "iterations": float64(random.IntN(mostCost * (s + 2) / 2))},
				}
				if known {
					row[s].Figures["optimum"] = optimum
				}
				for k, evaluations := 0, int64(1); k < 8 && row[s].Status != "skipped"; k++ {
					row[s].History = append(row[s].History, Progress{evaluations, f + (optimum+9-f)*math.Pow(0.1, float64(k))})
					evaluations += 1 + random.Int64N(int64(mostCost))
				}
			}
			runs = append(runs, row)
		}
	}
	return runs
}

func (runs table) results(t testing.TB) *Results {
	t.Helper()
	var results Results
	for _, row := range runs {
		for _, run := range row {
			if err := results.Add(run); err != nil {
				t.Fatal(err)
			}
		}
	}
	return &results
}

func (runs table) compare(t testing.TB, options Options) *Comparison {
	t.Helper()
	c, err := runs.results(t).Compare(options)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func near(a, b float64) bool {
	return a == b || math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= 1e-7*max(math.Abs(a), math.Abs(b)) && finite(a-b)
}
