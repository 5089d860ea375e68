package minimize_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

var newtonTraced = minimize.Settings{Trace: true}

func newtonIterations(limit int) minimize.Settings {
	return minimize.Settings{Trace: true, Stop: minimize.Stop{Iterations: &limit}}
}

func TestPureNewtonOnRosenbrock(t *testing.T) {
	p, start := newtonCatalogue(t, "rosenbrock", 2)
	r := newtonPure.run(t, minimize.Converged, p, start, newtonTraced)
	newtonNear(t, "x1", r.Trace[1].X, 1e-9, -1.175280899, 1.380674157)
	newtonNear(t, "x2", r.Trace[2].X, 1e-9, 0.763114871, -3.175033855)
	newtonNear(t, "f2", []float64{r.Trace[2].F}, 1e-3, 1411.845)
	if r.Iterations != 6 || r.HEvals != 6 {
		t.Errorf("%d iterations and %d Hessians, want 6 of each", r.Iterations, r.HEvals)
	}
}

func TestPureNewtonHasNoSafeguard(t *testing.T) {
	r := newtonPure.run(t, minimize.IterationLimit, newtonFormula(t, "sqrt(1+x[1]^2)", 1), []float64{1.1}, newtonIterations(3))
	for k, at := range r.Trace[1:] {
		newtonNear(t, "the iterate on √(1+x²)", at.X, 1e-11, -math.Pow(r.Trace[k].X[0], 3))
	}
	r = newtonPure.run(t, minimize.Converged, newtonFormula(t, "x[1]^4", 1), []float64{1}, newtonTraced)
	for k, at := range r.Trace {
		newtonNear(t, "the iterate on x⁴", at.X, 1e-15, math.Pow(2.0/3, float64(k)))
	}
	r = newtonPure.run(t, minimize.Converged, newtonFormula(t, "cos(x[1]) + cos(x[2])", 2), []float64{0.3, 3}, newtonTraced)
	newtonNear(t, "the saddle", r.X, 1e-6, 0, math.Pi)

	r = newtonPure.run(t, minimize.Breakdown, newtonFormula(t, "(x[1]+x[2])^2", 2), []float64{1, 1}, newtonTraced)
	if !strings.Contains(r.Message, "singular") {
		t.Errorf("the message is %q", r.Message)
	}
}

func TestNewtonSolvesAQuadraticInOneIteration(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := 2; n < 30; n += 3 {
		eigenvalues := floats.LogSpan(make([]float64, n), 0.1, 100)
		p, _, _ := newtonWithSpectrum(t, rng, eigenvalues)
		for _, s := range []newtonSolver{newtonPure, newtonDamped} {
			if r := s.run(t, minimize.Converged, p, make([]float64, n), minimize.Settings{}); r.Iterations != 1 {
				t.Errorf("%v, n = %d: %d iterations", s, n, r.Iterations)
			}
		}
		eigenvalues[0] *= -1
		p, _, saddle := newtonWithSpectrum(t, rng, eigenvalues)
		r := newtonPure.run(t, minimize.Converged, p, make([]float64, n), newtonIterations(1))
		newtonNear(t, "the saddle", r.X, 1e-10, saddle...)
	}
}

// On Σ exp(x) − x a Newton step takes the error e to e + exp(−e) − 1, which is near e²/2.
func TestNewtonConvergesQuadratically(t *testing.T) {
	for _, s := range []newtonSolver{newtonPure, newtonDamped} {
		r := s.run(t, minimize.Converged, newtonFormula(t, "exp(x[1]) - x[1]", 1), []float64{0.2}, newtonTraced)
		for k, at := range r.Trace[1:] {
			before := r.Trace[k].X[0]
			newtonNear(t, "the error over the square of the last", []float64{at.X[0] / (before * before)}, 0.04, 0.5)
		}
	}
}

func TestDampedNewtonWhereTheHessianIsIndefinite(t *testing.T) {
	p, start := newtonFormula(t, "x[1]^4 - x[1]^2 + 50*x[2]^2", 2), []float64{0.1, 1}
	textbook := newtonTextbook.run(t, minimize.Converged, p, start, newtonTraced)
	newtonNear(t, "the first cosine", []float64{textbook.Trace[1].Cosine}, 1e-12, 1)
	shifted := newtonDamped.run(t, minimize.Converged, p, start, newtonTraced)
	for _, r := range []minimize.Result{textbook, shifted} {
		newtonNear(t, "f", []float64{r.F}, 1e-12, -0.25)
		if r.Counters["indefinite_hessians"] < 1 {
			t.Errorf("the counters are %v", r.Counters)
		}
	}
}

func TestLevenbergMarquardtOnRosenbrock(t *testing.T) {
	p, start := newtonCatalogue(t, "rosenbrock", 2)
	r := newtonHalving.run(t, minimize.Converged, p, start, newtonTraced)
	newtonNear(t, "x1", r.Trace[1].X, 1e-10, -1.1812990959, 1.0077474084)
	if r.Iterations != 28 || r.Counters["rejected_steps"] != 0 {
		t.Errorf("%d iterations with %v, want 28 and no rejection", r.Iterations, r.Counters)
	}
	for k, at := range r.Trace[1:] {
		if !(at.F < r.Trace[k].F) {
			t.Errorf("f went from %v to %v", r.Trace[k].F, at.F)
		}
	}
}

func TestLevenbergMarquardtRunsFromNewtonToTheGradient(t *testing.T) {
	p, start := newtonCatalogue(t, "rosenbrock", 2)
	var steps []minimize.Iterate
	for _, mu := range []float64{1e-10, 1, 1e2, 1e4, 1e9} {
		s := newtonSolver{"levenberg-marquardt", minimize.Options{"mu": mu}}
		steps = append(steps, s.run(t, minimize.IterationLimit, p, start, newtonIterations(1)).Trace[1])
	}
	if !slices.IsSortedFunc(steps, func(a, b minimize.Iterate) int { return int(math.Copysign(1, b.StepNorm-a.StepNorm)) }) {
		t.Errorf("the steps do not shrink: %+v", steps)
	}
	newtonNear(t, "the step with a small μ", steps[0].X, 1e-9, -1.175280899, 1.380674157)
	newtonNear(t, "the step with a large μ", steps[4].X, 1e-12, -1.2+215.6e-9, 1+88e-9)
}

func TestLevenbergMarquardtLowersAMuThatCannotMoveX(t *testing.T) {
	s := newtonSolver{"levenberg-marquardt", minimize.Options{"mu": 1e19}}
	s.run(t, minimize.Converged, newtonFormula(t, "(x[1]-3)^2", 1), []float64{10}, minimize.Settings{})
}

func TestTrustRegionStepsAndRadius(t *testing.T) {
	s := newtonSolver{"trust-newton-cg", minimize.Options{"radius": 0.5, "forcing": 1e-9}}
	r := s.run(t, minimize.Converged, newtonFormula(t, "x[1]^2 + 30*x[2]^2 + x[1]*x[2]", 2), []float64{40, 1}, newtonTraced)
	// The model is exact, so each step reaches the boundary and doubles it, until the minimiser is inside.
	for k, at := range r.Trace[1:r.Iterations] {
		newtonNear(t, "the step's length", []float64{at.StepNorm}, 1e-12, math.Ldexp(0.5, k))
	}
	if r.Iterations != 7 || float64(r.HEvals) != r.Counters["inner_iterations"] {
		t.Errorf("%d iterations and %d products with %v, want 7 and a product for each inner one", r.Iterations, r.HEvals, r.Counters)
	}
}

func TestTrustNewtonCGEndsOnAnIndefiniteHessian(t *testing.T) {
	const n = 200
	start := floats.Span(make([]float64, n), -0.1, 0.2)
	wells := newtonFormula(t, "sum(i=1..n, i*(x[i]^2-1)^2) + sum(i=1..n-1, x[i]*x[i+1])", n)
	if r := newtonTrust.run(t, minimize.Converged, wells, start, minimize.Settings{Diagnostics: true}); r.Diagnostics.Verdict != minimize.Minimum {
		t.Errorf("it ended at a %s", r.Diagnostics.Verdict)
	}
	budget := minimize.Settings{Stop: minimize.Stop{Evaluations: new(50)}}
	if r := newtonTrust.run(t, minimize.EvaluationLimit, wells, start, budget); r.FEvals+r.GEvals+r.HEvals > 50 {
		t.Errorf("%d evaluations", r.FEvals+r.GEvals+r.HEvals)
	}
	capped := newtonSolver{"trust-newton-cg", minimize.Options{"inner_iterations": 2}}
	if r := capped.run(t, minimize.Converged, wells, start, minimize.Settings{}); r.HEvals > 2*(r.FEvals-1) {
		t.Errorf("%d products for %d steps", r.HEvals, r.FEvals-1)
	}
	newtonTrust.run(t, minimize.Unbounded, newtonFormula(t, "sum(i=1..n, (i-20)*x[i]^2)", n), start, minimize.Settings{})
}

func TestNewtonFamilyGoesOnWhereFStopsResolving(t *testing.T) {
	for _, name := range []string{"raydan-1", "diagonal-1", "hager", "arwhead", "bdqrtic"} {
		p, start := newtonCatalogue(t, name, 1200)
		for _, s := range newtonSafeguarded {
			t.Run(name, func(t *testing.T) { s.run(t, minimize.Converged, p, start, minimize.Settings{}) })
		}
	}
	offset := newtonFormula(t, "1e12 + 100*(x[2]-x[1]^2)^2 + (1-x[1])^2", 2)
	for _, s := range newtonSafeguarded {
		s.run(t, minimize.Converged, offset, []float64{-1.2, 1}, minimize.Settings{})
	}
}

func TestNewtonFamilyTakesWhateverDerivativesThereAre(t *testing.T) {
	p, start := newtonCatalogue(t, "extended-rosenbrock", 6)
	for _, s := range append([]newtonSolver{newtonPure}, newtonSafeguarded...) {
		exact := s.run(t, minimize.Converged, p, start, newtonTraced)
		for offers, p := range newtonAbilities(p) {
			r := s.run(t, minimize.Converged, p, start, newtonTraced)
			newtonNear(t, fmt.Sprint(s, " with ", offers), r.Trace[1].X, 1e-6, exact.Trace[1].X...)
			if (r.HEvals == 0) != (offers == "gradient") || r.HEvals+r.GEvals < 2*r.Iterations {
				t.Errorf("%v with %s: %d Hessians and %d gradients in %d iterations", s, offers, r.HEvals, r.GEvals, r.Iterations)
			}
		}
	}
}

func TestNewtonFamilyOnAHessianThatIsNotFinite(t *testing.T) {
	p, start := newtonFormula(t, "x[1]^1.5 + (x[2]-1)^2", 2), []float64{0, 0}
	newtonDamped.run(t, minimize.Converged, p, start, minimize.Settings{})
	for _, s := range []newtonSolver{newtonPure, newtonMarquardt} {
		if r := s.run(t, minimize.NonFinite, p, start, minimize.Settings{}); !strings.Contains(r.Message, "Hessian") {
			t.Errorf("%v: the message is %q", s, r.Message)
		}
	}
}

type newtonMalformed struct {
	problem.Problem
	problem.Hessianer
}

func (newtonMalformed) NewHessian() *linalg.Sparse {
	a, _ := linalg.NewSparse(2, 2, []linalg.Entry{{Row: 0, Col: 0}, {Row: 0, Col: 1}, {Row: 1, Col: 1}})
	return a
}

func TestNewtonNamesAMalformedPattern(t *testing.T) {
	p, start := newtonCatalogue(t, "rosenbrock", 2)
	r := newtonDamped.run(t, minimize.Breakdown, newtonMalformed{p, p.(problem.Hessianer)}, start, minimize.Settings{Diagnostics: true})
	if !strings.Contains(r.Message, "lower triangle") {
		t.Errorf("the message is %q", r.Message)
	}
}

// The memory limit bounds the Hessian with its factors, so passing it shows that they take O(n).
func TestNewtonMemoryIsLinearOnStructuredHessians(t *testing.T) {
	n := 100_000
	if !testenv.Full() {
		n = 10_000
	}
	settings := minimize.Settings{MemoryLimit: 600 * int64(n), Stop: minimize.Stop{Iterations: new(1)}}
	for _, name := range []string{"generalized-rosenbrock", "arwhead", "bdqrtic", "dixmaanl"} {
		p, start := newtonCatalogue(t, name, n)
		newtonPure.run(t, minimize.IterationLimit, p, start, settings)
	}
	full := newtonFormula(t, "sum(i=1..n, x[i]^2)^2", n)
	for _, s := range []newtonSolver{newtonPure, newtonDamped, newtonMarquardt} {
		if r := s.run(t, minimize.Skipped, full, make([]float64, n), settings); !strings.Contains(r.Message, "memory limit") {
			t.Errorf("%v: the message is %q", s, r.Message)
		}
	}
	newtonTrust.run(t, minimize.IterationLimit, full, slices.Repeat([]float64{1}, n), settings)
}

// This pattern has few entries, but no order makes it a narrow band.
func TestNewtonSkipsAFactorPastTheLimit(t *testing.T) {
	const n = 20_000
	var entries []linalg.Entry
	for i := range n {
		entries = append(entries, linalg.Entry{Row: i, Col: i * i % n, Value: 1}, linalg.Entry{Row: i, Col: i / 2, Value: 1})
	}
	p, _ := newtonQuadratic(t, entries, make([]float64, n))
	if r := newtonDamped.run(t, minimize.Skipped, p, make([]float64, n), minimize.Settings{MemoryLimit: 10e6}); !strings.Contains(r.Message, "factor") {
		t.Errorf("the message is %q", r.Message)
	}
}

// BenchmarkNewtonBanded shows that time and memory grow as n. It includes the set-up.
func BenchmarkNewtonBanded(b *testing.B) {
	const iterations = 50
	for _, n := range []int{1000, 10_000, 100_000} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			p, start := newtonCatalogue(b, "generalized-rosenbrock", n)
			b.ReportAllocs()
			for b.Loop() {
				newtonDamped.run(b, minimize.IterationLimit, p, start, minimize.Settings{Stop: minimize.Stop{Iterations: new(iterations)}})
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*iterations*n), "ns/iteration/variable")
		})
	}
}
