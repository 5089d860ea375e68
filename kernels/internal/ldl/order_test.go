package ldl

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/internal/ordering"
	"github.com/optsweep/optsweep/kernels/linalg"
)

var orderings = map[string]func(ordering.Graph, func()) []int32{
	"minimum degree": ordering.MinimumDegree, "nested dissection": ordering.NestedDissection,
}

func costUnder(name string, a *linalg.Sparse) (entries, operations float64) {
	g := ordering.NewGraph(a)
	return newColumnTree(g, orderings[name](g, func() {}), func() {}).cost()
}

func TestOrdersListEveryRowOnce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for name, order := range orderings {
		for _, n := range []int{0, 1, 130, 400, 1500} {
			for _, perRow := range []int{0, 1, 3, 40} {
				got := order(ordering.NewGraph(random(rng, n, perRow, n%3, 0)), func() {})
				slices.Sort(got)
				if len(got) != n || len(slices.Compact(got)) != n {
					t.Errorf("%s, n = %d with %d a row: not a permutation", name, n, perRow)
				}
			}
		}
	}
}

func TestMinimumDegreeLeavesATreeWithoutFill(t *testing.T) {
	const n = 5000
	rng := rand.New(rand.NewPCG(2, 2))
	var edges []linalg.Entry
	for i := 1; i < n; i++ {
		edges = append(edges, linalg.Entry{Row: i, Col: rng.IntN(i)})
	}
	if entries, _ := costUnder("minimum degree", symmetric(n, edges)); entries != 2*n-1 {
		t.Errorf("L has %v entries, want %d", entries, 2*n-1)
	}
}

func TestDissectionPaysOnACube(t *testing.T) {
	cube := grid(27, 27, 27)
	_, byDegree := costUnder("minimum degree", cube)
	if planned := Analyse(cube, nil).Operations(); planned > 0.7*byDegree {
		t.Errorf("the plan takes %.3g operations, and minimum degree %.3g", planned, byDegree)
	}
}

func BenchmarkOrders(b *testing.B) {
	for name := range orderings {
		for shape, a := range map[string]*linalg.Sparse{"square": grid(300, 300), "cube": grid(30, 30, 30)} {
			b.Run(name+"/"+shape, func(b *testing.B) {
				var entries, operations float64
				for b.Loop() {
					entries, operations = costUnder(name, a)
				}
				b.ReportMetric(entries, "entries")
				b.ReportMetric(operations, "operations")
			})
		}
	}
}
