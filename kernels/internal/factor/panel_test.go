package factor

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/vec"
)

// Without room for a panel the factorisation goes row by row, which differs only in the order of its sums.
func TestPanelsAgreeWithRowsAndOnEveryPath(t *testing.T) {
	defer func(was vec.Path) { _ = vec.Use(was) }(vec.Active())
	wideBand := pattern{"wide band", func(i, n int) []int { return fullPattern.joined(i, n)[max(0, i-37):] }}
	border := pattern{"border", func(i, n int) []int { return fullPattern.joined(n, n)[n-40:] }}
	ragged := pattern{"ragged", func(i, n int) []int { return fullPattern.joined(i, n)[i*i%(1+i/2):] }}
	for _, p := range []pattern{fullPattern, wideBand, border, ragged} {
		for _, n := range []int{96, 97, 98, 99, 100, 101, 170} {
			a := p.random(rand.New(rand.NewPCG(uint64(n), 6)), n, 1)
			plan := PlanCholesky(a)
			byRows := plan.New()
			if byRows.columns = nil; plan.panelNumbers() == 0 || !byRows.FactorDefinite(a, 100) {
				t.Fatalf("%s, n = %d: there is no panel, or no factor", p.name, n)
			}
			var first []float64
			for _, path := range vec.Available() {
				c := plan.New()
				// A failed factorisation must leave nothing behind that reaches the next.
				if vec.Use(path) != nil || c.FactorDefinite(a, 10) && c.FactorDefinite(a, math.NaN()) || !c.FactorDefinite(a, 100) {
					t.Fatalf("%s, n = %d: no factor on %v", p.name, n, path)
				}
				got := slices.Concat(c.values, c.pivots)
				if first == nil {
					first = got
				}
				if miss := vec.Distance(got, slices.Concat(byRows.values, byRows.pivots)); !(miss < 1e-11) || !slices.Equal(got, first) {
					t.Errorf("%s, n = %d, %v: %g from the factor by rows, and %g from the first path's", p.name, n, path, miss, vec.Distance(got, first))
				}
			}
		}
	}
}
