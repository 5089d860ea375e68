package minimize_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optsweep/optsweep/kernels/minimize"
)

func forValueSearches(t *testing.T, test func(t *testing.T, options minimize.Options)) {
	for _, search := range []string{"parabolic", "golden"} {
		t.Run(search, func(t *testing.T) { test(t, minimize.Options{"search": search}) })
	}
}

func TestCoordinateSweepsAreGaussSeidels(t *testing.T) {
	forValueSearches(t, func(t *testing.T, options minimize.Options) {
		result := runMethod(t, "coordinate", options, smallBowl, make([]float64, 3), tracedFor(2))
		wantIterates(t, result, 1e-7, []float64{1.0 / 4, 7.0 / 12, 29.0 / 24}, []float64{5.0 / 48, 11.0 / 48, 133.0 / 96})
		forRandomBowls(func(q bowl, _ float64, start []float64) {
			x := slices.Clone(start)
			for i, row := range q.rows {
				x[i] -= floats.Dot(row, x) / row[i]
			}
			wantIterates(t, runMethod(t, "coordinate", options, q, start, tracedFor(1)), 1e-6, x)
		})
	})
}

func TestCoordinateSolvesASeparableFunctionInOneSweep(t *testing.T) {
	p := plainFunction{3,
		func(x []float64) float64 { return math.Exp(x[0]) - 2*x[0] + math.Cosh(x[1]+20) + x[2] - math.Log(x[2]) },
		func(g, x []float64) { g[0], g[1], g[2] = math.Exp(x[0])-2, math.Sinh(x[1]+20), 1-1/x[2] },
	}
	start := []float64{0, -15, 50}
	wantIterates(t, runMethod(t, "coordinate", minimize.Options{"search": "golden"}, p, start, tracedFor(1)), 1e-6, []float64{math.Ln2, -20, 1})
	// The parabolic search is inexact, and gains two digits or more in each sweep.
	if got := runMethod(t, "coordinate", nil, p, start, minimize.Settings{}); got.Status != minimize.Converged || got.Iterations > 4 {
		t.Errorf("%s after %d sweeps", got.Status, got.Iterations)
	}
}

// The values at ±1 are equal and the minimum is not at 0, so the first parabola misleads.
func TestCoordinateIsNotFooledByASymmetricBracket(t *testing.T) {
	p := plainFunction{1,
		func(x []float64) float64 { return x[0]*x[0]*(2+x[0]+x[0]*x[0]) - x[0] },
		func(g, x []float64) { g[0] = x[0]*(4+3*x[0]+4*x[0]*x[0]) - 1 },
	}
	if got := runMethod(t, "coordinate", nil, p, []float64{0}, minimize.Settings{}); got.Status != minimize.Converged {
		t.Errorf("%s at %v", got.Message, got.X)
	}
}

func TestCoordinateStopsAtAKink(t *testing.T) {
	p := plainFunction{2,
		func(x []float64) float64 { return max(math.Abs(x[0]), math.Abs(x[1])) },
		func(g, x []float64) { g[0], g[1] = 1, 0 },
	}
	forValueSearches(t, func(t *testing.T, options minimize.Options) {
		for want, stop := range map[minimize.Status]minimize.Stop{minimize.Stalled: {}, minimize.Converged: {Step: new(1e-8)}} {
			got := runMethod(t, "coordinate", options, p, []float64{1, 1}, minimize.Settings{Stop: stop})
			if got.Status != want || !slices.Equal(got.X, []float64{1, 1}) {
				t.Errorf("%s at %v, want %s", got.Status, got.X, want)
			}
		}
	})
}

func TestCoordinateKeepsTheMovesOfAnUnfinishedSweep(t *testing.T) {
	q := bowlWithSpectrum(slices.Repeat([]float64{1}, 20), nil)
	got := runMethod(t, "coordinate", nil, q, slices.Repeat([]float64{0.3}, 20), minimize.Settings{Stop: minimize.Stop{Evaluations: new(12)}})
	if got.Status != minimize.EvaluationLimit || math.Abs(got.X[0]) > 1e-12 || got.X[19] != 0.3 {
		t.Errorf("%s at %v", got.Status, got.X)
	}
}

func TestDerivativeFreeMethodsAskForNoGradientAndNeverRise(t *testing.T) {
	forValueSearches(t, func(t *testing.T, options minimize.Options) {
		for _, method := range []string{"coordinate", "random-direction"} {
			got := runMethod(t, method, options, bananaValley, []float64{-1.2, 1}, tracedFor(200))
			for k, now := range got.Trace[1:] {
				if now.F > got.Trace[k].F {
					t.Errorf("%s: f rose at iteration %d", method, k+1)
				}
			}
			if got.GEvals != 0 || got.Iterations != 200 {
				t.Errorf("%s: %d gradients in %d iterations", method, got.GEvals, got.Iterations)
			}
			if got := runMethod(t, method, options, smallBowl, make([]float64, 3), minimize.Settings{}); got.Status != minimize.Converged {
				t.Errorf("%s: %s", method, got.Message)
			}
		}
	})
}

// On ‖x‖²/2 an exact step removes the share cos² of f. For a uniform direction that has mean 1/n, and its square has
// mean 3/(n(n + 2)), which directions drawn from a cube would miss.
func TestRandomDirectionsAreUniform(t *testing.T) {
	const n, runs = 5, 4000
	q := bowlWithSpectrum(slices.Repeat([]float64{1}, n), nil)
	for _, start := range [][]float64{{1, 0, 0, 0, 0}, {0, 0, 0, 0, 1}, {1, 1, 1, 1, 1}} {
		var mean, meanSquare float64
		for seed := range uint64(runs) {
			settings := minimize.Settings{Seed: seed, Stop: minimize.Stop{Iterations: new(1)}}
			share := 1 - runMethod(t, "random-direction", nil, q, start, settings).F/q.Value(start)
			mean, meanSquare = mean+share/runs, meanSquare+share*share/runs
		}
		if math.Abs(mean-1.0/n) > 0.01 || math.Abs(meanSquare-3.0/(n*(n+2))) > 0.007 {
			t.Errorf("from %v: mean %g, mean square %g", start, mean, meanSquare)
		}
	}
}

func TestRandomDirectionsFollowTheSeed(t *testing.T) {
	end := func(seed uint64) []float64 {
		return runMethod(t, "random-direction", nil, smallBowl, make([]float64, 3), minimize.Settings{Seed: seed}).X
	}
	if first, again, other := end(1), end(1), end(2); !slices.Equal(first, again) || slices.Equal(first, other) {
		t.Errorf("seed 1 gave %v and %v, and seed 2 gave %v", first, again, other)
	}
}
