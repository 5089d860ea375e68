package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/optsweep/optsweep/kernels/problem"
)

func init() {
	register(comparison{name: "formula-scaling", title: "The catalogue's evaluations as n grows", run: catalogueScaling})
}

// scalable returns the unconstrained problems that take any size. Chebyquad is left out: it costs n³ by definition.
func scalable() []*problem.Definition {
	return slices.DeleteFunc(slices.Clone(problem.Catalogue()), func(d *problem.Definition) bool {
		return d.Size.Fit(100_000) < 1000 || len(d.SubjectTo) > 0 || d.Name == "chebyquad"
	})
}

// quickest is the least time of a few turns, for work of which there is too much to race each piece.
func quickest(c contestant, repeats int) float64 {
	var turns []float64
	for range 5 {
		seconds, _ := c.run(repeats)
		turns = append(turns, seconds/float64(repeats))
	}
	return slices.Min(turns)
}

func catalogueScaling(s *session, t *table) {
	small, large := 1000, 100_000
	if s.smoke {
		large = 2000
	}
	type cost struct {
		name              string
		evaluate, compile [2]float64 // at both sizes; evaluate is for each variable
	}
	var costs []cost
	for _, d := range scalable() {
		if s.skips(d.Name, false) {
			continue
		}
		c := cost{name: d.Name}
		for k, n := range [2]int{d.Size.Fit(small), d.Size.Fit(large)} {
			c.evaluate[k] = quickest(newInstance(d.Name, n).formula(), max(large/n, 2)) / float64(n)
			c.compile[k] = quickest(timed("compile", func() outcome { must(d.Build(n)); return outcome{} }), 1)
		}
		costs = append(costs, c)
	}
	if costs == nil {
		return
	}
	growth := func(c cost) float64 { return c.evaluate[1] / c.evaluate[0] }
	for _, pick := range []struct {
		label string
		rank  int
		by    func(cost) float64
	}{
		{fmt.Sprint("Median of ", len(costs)), len(costs) / 2, func(c cost) float64 { return c.evaluate[1] }},
		{"Slowest", len(costs) - 1, func(c cost) float64 { return c.evaluate[1] }},
		{"Greatest growth", len(costs) - 1, growth},
		{"Slowest to compile", len(costs) - 1, func(c cost) float64 { return c.compile[1] }},
	} {
		slices.SortFunc(costs, func(a, b cost) int { return cmp.Compare(pick.by(a), pick.by(b)) })
		c := costs[pick.rank]
		t.add(cell{"", fmt.Sprintf("%s: `%s`", pick.label, c.name)},
			cell{"A variable, " + size(small), duration(c.evaluate[0])}, cell{"A variable, " + size(large), duration(c.evaluate[1])},
			cell{"Growth", figure(growth(c))},
			cell{"Compile, " + size(small), duration(c.compile[0])}, cell{"Compile, " + size(large), duration(c.compile[1])})
	}
}
