package factor

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optsweep/optsweep/kernels/linalg"
)

func TestCholeskySolvesExactlyWhenPositiveDefinite(t *testing.T) {
	eachMatrix(t, func(t *testing.T, rng *rand.Rand, a *linalg.Sparse) {
		least, _ := extremes(t, a)
		c := PlanCholesky(a).New()
		if c.FactorDefinite(a, -least-1e-9) {
			t.Errorf("n = %d: an indefinite matrix has a factor", a.Rows)
		}
		for _, shift := range []float64{-least + 1e-9, 1 - least} {
			if !c.FactorDefinite(a, shift) {
				t.Fatalf("n = %d: a positive definite matrix has no factor", a.Rows)
			}
			b := randomVector(rng, a.Rows)
			x := slices.Clone(b)
			c.Solve(x)
			checkSolution(t, dense(a, shift), x, b)
		}
	})
}

func TestPivotedSolvesIndefiniteSystems(t *testing.T) {
	eachMatrix(t, func(t *testing.T, rng *rand.Rand, a *linalg.Sparse) {
		solver := PlanPivoted(a).New()
		// Without pivoting, the tiny diagonal of the second round would lose twelve digits.
		for range 2 {
			b := randomVector(rng, a.Rows)
			x := slices.Clone(b)
			if !solver.Solve(a, x) {
				t.Fatalf("n = %d: a random matrix is called singular", a.Rows)
			}
			checkSolution(t, dense(a, 0), x, b)
			for _, end := range a.RowStart[1:] {
				a.Values[end-1] *= 1e-12
			}
		}
	})
}

// A chain of odd length with a zero diagonal is singular, so only a pivot from the border can solve this.
func TestPivotedNeedsNoRegularBand(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	a := pattern{joined: func(i, n int) []int { return []int{i + 1, n - 1} }}.random(rng, 100, 0)
	plan, b := PlanPivoted(a), randomVector(rng, a.Rows)
	x := slices.Clone(b)
	if plan.border != 1 || !plan.New().Solve(a, x) {
		t.Fatalf("no solution, with a border of %d", plan.border)
	}
	checkSolution(t, dense(a, 0), x, b)
}

func TestBadPivotsAreRefused(t *testing.T) {
	for _, a := range []*linalg.Sparse{
		fromRows([]float64{1}, []float64{2, 4}),
		fromRows([]float64{1}, []float64{2, math.NaN()}),
		fromRows([]float64{1}, []float64{math.NaN(), 9}),
		fromRows([]float64{math.Inf(1)}, []float64{2, 9}),
	} {
		if PlanCholesky(a).New().FactorDefinite(a, 0) || PlanPivoted(a).New().Solve(a, []float64{1, 1}) {
			t.Errorf("%v was factored", a.Values)
		}
	}
}

func TestStructuredPatternsCostLinearly(t *testing.T) {
	for _, p := range linearPatterns {
		for _, n := range []int{1000, 30_000} {
			a := p.random(rand.New(rand.NewPCG(3, 3)), n, 1)
			cholesky, pivoted := PlanCholesky(a), PlanPivoted(a)
			if rows := int64(n); cholesky.Bytes() > 8*14*rows || pivoted.Bytes() > 8*20*rows || cholesky.Operations() > 80*float64(n) {
				t.Errorf("%s, n = %d: each row takes %d and %d bytes and %.0f operations",
					p.name, n, cholesky.Bytes()/rows, pivoted.Bytes()/rows, cholesky.Operations()/float64(n))
			}
		}
	}
}

// Each hub is dense within its own part alone: a border would make every one of them n long.
func TestSeparateStarsNeedNoFill(t *testing.T) {
	const n = 40_000
	a := pattern{joined: func(i, n int) []int { return []int{i / 400 * 400} }}.random(rand.New(rand.NewPCG(4, 4)), n, 1)
	if stored := PlanCholesky(a).start[n]; stored > 2*n {
		t.Errorf("the factor has %d entries and the matrix %d", stored, len(a.Values))
	}
}

func TestMemoryIsTakenOnceAndAsPlanned(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	a := pattern{joined: func(i, n int) []int { return []int{i + 1, i + 60, 0} }}.random(rng, 3600, 1)
	choleskyPlan, pivotedPlan, x := PlanCholesky(a), PlanPivoted(a), randomVector(rng, a.Rows)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	cholesky, pivoted := choleskyPlan.New(), pivotedPlan.New()
	runtime.ReadMemStats(&after)
	taken, planned := float64(after.TotalAlloc-before.TotalAlloc), float64(choleskyPlan.Bytes()+pivotedPlan.Bytes())
	if taken > planned || taken < 0.9*planned {
		t.Errorf("took %.0f bytes, planned %.0f", taken, planned)
	}
	if allocations := testing.AllocsPerRun(2, func() {
		if !cholesky.FactorDefinite(a, 1e3) || !pivoted.Solve(a, x) {
			t.Error("no factor")
		}
		cholesky.Solve(x)
	}); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestLongFactorisationsPassCheckpoints(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	a := fullPattern.random(rng, 300, 1)
	cholesky, pivoted := PlanCholesky(a).New(), PlanPivoted(a).New()
	var calls [2]int
	cholesky.Checkpoint, pivoted.Checkpoint = func() { calls[0]++ }, func() { calls[1]++ }
	if !cholesky.FactorDefinite(a, 1e3) || !pivoted.Solve(a, randomVector(rng, a.Rows)) || calls[0] < (a.Rows-longRow)/panelRows || calls[1] < 10 {
		t.Errorf("%v checkpoints", calls)
	}
}

func BenchmarkFactorAndSolve(b *testing.B) {
	for _, c := range []struct {
		pattern
		n int
	}{{linearPatterns[2], 100_000}, {linearPatterns[5], 100_000}, {fullPattern, 100}, {fullPattern, 1200}} {
		rng := rand.New(rand.NewPCG(6, 6))
		a, rhs, x := c.random(rng, c.n, 1), randomVector(rng, c.n), make([]float64, c.n)
		name, shift := fmt.Sprintf("%s/n=%d/", c.name, c.n), 1e3
		b.Run(name+"cholesky", func(b *testing.B) {
			cholesky := PlanCholesky(a).New()
			for b.Loop() {
				copy(x, rhs)
				cholesky.FactorDefinite(a, shift)
				cholesky.Solve(x)
			}
		})
		b.Run(name+"pivoted", func(b *testing.B) {
			pivoted := PlanPivoted(a).New()
			for b.Loop() {
				copy(x, rhs)
				pivoted.Solve(a, x)
			}
		})
		if c.name == "full" {
			b.Run(name+"gonum-cholesky", func(b *testing.B) {
				var cholesky mat.Cholesky
				for full := dense(a, shift); b.Loop(); {
					cholesky.Factorize(full)
				}
			})
		}
	}
}
