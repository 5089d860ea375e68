package minimize_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

// verdictAt returns the diagnostics of a run that stays at x.
func verdictAt(t *testing.T, p problem.Problem, x []float64, memoryLimit int64) *minimize.Diagnostics {
	t.Helper()
	solver, err := minimize.New("cg", nil)
	if err != nil {
		t.Fatal(err)
	}
	r, err := solver.Solve(t.Context(), p, x, minimize.Settings{Diagnostics: true, MemoryLimit: memoryLimit, Stop: minimize.Stop{Iterations: new(0)}})
	if err != nil || r.Diagnostics == nil {
		t.Fatal(err, r.Message)
	}
	if r.GEvals != 1 || r.HEvals != 0 {
		t.Errorf("the verdict was charged for: %d gradients, %d Hessians", r.GEvals, r.HEvals)
	}
	return r.Diagnostics
}

func TestVerdicts(t *testing.T) {
	rosenbrock, _ := newtonCatalogue(t, "rosenbrock", 2)
	powell, _ := newtonCatalogue(t, "powell-singular", 4)
	wood, _ := newtonCatalogue(t, "wood", 4)
	origin := []float64{0, 0}
	for k, c := range []struct {
		p           problem.Problem
		x           []float64
		want        minimize.Verdict
		tolerance   float64
		eigenvalues []float64
	}{
		{rosenbrock, []float64{1, 1}, minimize.Minimum, 1e-5, []float64{0.39936, 1001.60064}},
		{rosenbrock, origin, minimize.NotStationary, 1e-6, []float64{2, 200}},
		{powell, make([]float64, 4), minimize.Inconclusive, 1e-6, []float64{0, 202}},
		{wood, []float64{-0.9679740249, 0.9471391408, -0.9695163103, 0.9512476658}, minimize.Saddle, 1e-4, []float64{-0.1195}},
		{newtonFormula(t, "cos(x[1]) + cos(x[2])", 2), origin, minimize.Maximum, 1e-6, []float64{-1, -1}},
		{newtonFormula(t, "x[1]^4 - x[2]^2", 2), origin, minimize.NotMinimum, 1e-6, []float64{-2, 0}},
		{newtonFormula(t, "x[1]^3 + x[2]^4", 2), origin, minimize.Inconclusive, 1e-6, []float64{0, 0}},
		{newtonFormula(t, "x[1]^2 - 1e-9*x[2]^2", 2), origin, minimize.Inconclusive, 1e-12, []float64{-2e-9, 2}},
	} {
		for offers, p := range newtonAbilities(c.p) {
			d := verdictAt(t, p, c.x, 0)
			if d.Verdict != c.want {
				t.Errorf("case %d with %s: %s, want %s", k, offers, d.Verdict, c.want)
			}
			newtonNear(t, fmt.Sprint("case ", k, " with ", offers), []float64{d.MinEigenvalue, d.MaxEigenvalue}, c.tolerance, c.eigenvalues...)
		}
	}
}

func TestVerdictTrustsDifferencesLess(t *testing.T) {
	p := newtonAbilities(newtonFormula(t, "x[1]^2 + 1e-6*x[2]^2", 2))
	exact, differenced := verdictAt(t, p["products"], []float64{0, 0}, 0), verdictAt(t, p["gradient"], []float64{0, 0}, 0)
	if exact.Verdict != minimize.Minimum || differenced.Verdict != minimize.Inconclusive {
		t.Errorf("%s from products and %s from differences", exact.Verdict, differenced.Verdict)
	}
}

func TestVerdictOnAHessianThatIsNotFinite(t *testing.T) {
	for offers, p := range newtonAbilities(newtonFormula(t, "x[1]^1.5", 1)) {
		if d := verdictAt(t, p, []float64{0}, 0); d.Verdict != minimize.Inconclusive || !math.IsNaN(d.MinEigenvalue) {
			t.Errorf("with %s: %+v", offers, d)
		}
	}
}

func TestVerdictFindsKnownSpectra(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for _, n := range []int{2, 20, 120} {
		for least, want := range []minimize.Verdict{minimize.Saddle, minimize.Inconclusive, minimize.Minimum} {
			eigenvalues := floats.LogSpan(make([]float64, n), 1e-3, 1e3)
			eigenvalues[0] = 1e-4 * float64(least-1)
			p, _, x := newtonWithSpectrum(t, rng, eigenvalues)
			d := verdictAt(t, p, x, 0)
			if newtonNear(t, "the eigenvalues", []float64{d.MinEigenvalue, d.MaxEigenvalue}, 2e-9, eigenvalues[0], 1e3); d.Verdict != want {
				t.Errorf("n = %d: %s, want %s", n, d.Verdict, want)
			}
		}
	}
}

// The chain's eigenvalues crowd from 2·shift up to 8 + 2·shift. Inertia finds the sign of the least; products alone
// find it when it is clear, and otherwise must not guess.
func TestVerdictOnLargeProblems(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a size at which products alone cannot find the least eigenvalue")
	}
	const n = 30_000
	for _, c := range []struct {
		shift            float64
		factored, sought minimize.Verdict
	}{
		{1e-6, minimize.Minimum, minimize.Inconclusive},
		{-1e-6, minimize.Saddle, minimize.Inconclusive},
		{0, minimize.Inconclusive, minimize.Inconclusive},
		{0.1, minimize.Minimum, minimize.Minimum},
		{-0.1, minimize.Saddle, minimize.Saddle},
	} {
		p := newtonFormula(t, fmt.Sprintf("sum(i=1..n-1, (x[i+1]-x[i])^2) + (%g)*sum(i=1..n, x[i]^2)", c.shift), n)
		x := make([]float64, n)
		factored, sought := verdictAt(t, p, x, 0), verdictAt(t, newtonAbilities(p)["products"], x, 0)
		if factored.Verdict != c.factored || sought.Verdict != c.sought {
			t.Errorf("shift %g: %s and %s, want %s and %s", c.shift, factored.Verdict, sought.Verdict, c.factored, c.sought)
		}
		newtonNear(t, "the eigenvalues", []float64{factored.MinEigenvalue, factored.MaxEigenvalue}, 1e-10,
			2*c.shift, 2*c.shift+8*math.Pow(math.Cos(math.Pi/float64(2*n)), 2))
	}

	// A full Hessian past the memory limit, with the eigenvalues 2 and 4.
	full := newtonFormula(t, "sum(i=1..n, x[i]-1)^2/n + sum(i=1..n, (x[i]-1)^2)", n)
	for offers, p := range newtonAbilities(full) {
		d := verdictAt(t, p, slices.Repeat([]float64{1}, n), 100e6)
		if newtonNear(t, "with "+offers, []float64{d.MinEigenvalue, d.MaxEigenvalue}, 1e-6, 2, 4); d.Verdict != minimize.Minimum {
			t.Errorf("with %s: %s", offers, d.Verdict)
		}
	}
}
