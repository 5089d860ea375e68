package minimize_test

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optsweep/optsweep/internal/datafile"
	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

var (
	linearCGPreconditioners = []string{"none", "jacobi", "ic0"}
	linearCGRelative        = minimize.Settings{Trace: true, Stop: minimize.Stop{RelativeGradient: new(1e-8)}}
)

// newtonWithSpectrum returns a random quadratic whose matrix has the eigenvalues, and its stationary point.
func newtonWithSpectrum(t *testing.T, rng *rand.Rand, eigenvalues []float64) (problem.Problem, *linalg.Sparse, []float64) {
	n := len(eigenvalues)
	random, solution := mat.NewDense(n, n, nil), make([]float64, n)
	random.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, random)
	var qr mat.QR
	var q, a mat.Dense
	qr.Factorize(random)
	qr.QTo(&q)
	a.Product(&q, mat.NewDiagDense(n, eigenvalues), q.T())
	var entries []linalg.Entry
	for i := range n {
		solution[i] = rng.NormFloat64()
		for j := range i + 1 {
			entries = append(entries, linalg.Entry{Row: i, Col: j, Value: a.At(i, j)})
		}
	}
	var b mat.VecDense
	b.MulVec(&a, mat.NewVecDense(n, solution))
	p, sparse := newtonQuadratic(t, entries, b.RawVector().Data)
	return p, sparse, solution
}

func linearCGInner(a *linalg.Sparse, u, v []float64) float64 {
	av := make([]float64, len(v))
	a.SymmetricProduct(av, v)
	return floats.Dot(u, av)
}

func TestLinearCGOnThreeVariables(t *testing.T) {
	formula := newtonFormula(t, "2*x[1]^2 + 1.5*x[2]^2 + x[3]^2 + x[1]*x[2] + x[2]*x[3] - x[1] - 2*x[2] - 3*x[3]", 3)
	for offers, p := range newtonAbilities(formula) {
		p = struct {
			problem.Problem
			problem.Quadraticer
		}{p, formula.(problem.Quadraticer)}
		tolerance := 1e-10
		switch offers {
		case "everything":
			p, tolerance = formula, 1e-14
		case "matrix":
			p = struct {
				problem.Problem
				problem.Quadraticer
				problem.Hessianer
			}{p, formula.(problem.Quadraticer), formula.(problem.Hessianer)}
		}
		r := newtonLinearCG("none").run(t, minimize.Converged, p, make([]float64, 3), linearCGRelative)
		newtonNear(t, "x1", r.Trace[1].X, tolerance, 7.0/25, 14.0/25, 21.0/25)
		newtonNear(t, "x2", r.Trace[2].X, tolerance, 16.0/325, 107.0/325, 423.0/325)
		newtonNear(t, "x3", r.Trace[3].X, tolerance, 2.0/9, 1.0/9, 13.0/9)
		newtonNear(t, "the steps and f", []float64{r.Trace[1].Step, r.Trace[2].Step, r.Trace[3].Step, r.F}, tolerance,
			7.0/25, 75.0/182, 13.0/27, -43.0/18)
		beta := func(k int) float64 { return math.Pow(r.Trace[k].GradientNorm/r.Trace[k-1].GradientNorm, 2) }
		newtonNear(t, "β", []float64{beta(1), beta(2)}, 10*tolerance, 3.0/25, 242.0/1183)
		// The matrix is tridiagonal, so its incomplete factor is complete.
		if r := newtonLinearCG("ic0").run(t, minimize.Converged, p, make([]float64, 3), minimize.Settings{}); r.Iterations != 1 {
			t.Errorf("ic0 with %s: %d iterations, want 1", offers, r.Iterations)
		}
	}
}

func TestLinearCGOnLaplacians(t *testing.T) {
	for _, c := range []struct {
		m, plain, ic0 int
		largest       float64
	}{{10, 15, 12, 8.732921}, {30, 55, 28, 70.615343}} {
		n := c.m * c.m
		var entries []linalg.Entry
		for i := range n {
			entries = append(entries, linalg.Entry{Row: i, Col: i, Value: 4})
			if i%c.m > 0 {
				entries = append(entries, linalg.Entry{Row: i, Col: i - 1, Value: -1})
			}
			if i >= c.m {
				entries = append(entries, linalg.Entry{Row: i, Col: i - c.m, Value: -1})
			}
		}
		p, _ := newtonQuadratic(t, entries, slices.Repeat([]float64{1}, n))
		for preconditioner, want := range map[string]int{"none": c.plain, "jacobi": c.plain, "ic0": c.ic0} {
			r := newtonLinearCG(preconditioner).run(t, minimize.Converged, p, make([]float64, n), linearCGRelative)
			newtonNear(t, preconditioner+": iterations", []float64{float64(r.Iterations)}, 1, float64(want))
			newtonNear(t, preconditioner+": the largest entry", []float64{slices.Max(r.X)}, 1e-6, c.largest)
		}
	}
}

func TestLinearCGReportsTheShift(t *testing.T) {
	kershaw := newtonFormula(t, "1.5*sum(i=1..4, x[i]^2) - 2*sum(i=1..3, x[i]*x[i+1]) + 2*x[1]*x[4] - x[1]", 4)
	r := newtonLinearCG("ic0").run(t, minimize.Converged, kershaw, make([]float64, 4), minimize.Settings{})
	if shift := r.Counters["ic0_shift"]; shift != 0.256 || r.Iterations > 4 {
		t.Errorf("shift %v and %d iterations, want 0.256 and at most 4", shift, r.Iterations)
	}
}

func TestLinearCGStepsAreConjugate(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for n := 2; n <= 8; n++ {
		p, a, _ := newtonWithSpectrum(t, rng, floats.Span(make([]float64, n), 1, 20))
		for _, preconditioner := range linearCGPreconditioners[:2] {
			r := newtonLinearCG(preconditioner).run(t, minimize.Converged, p, make([]float64, n), linearCGRelative)
			if r.Iterations > n {
				t.Errorf("%s: %d iterations for n = %d", preconditioner, r.Iterations, n)
			}
			var steps [][]float64
			g := make([]float64, n)
			for k, at := range r.Trace[1:] {
				step := floats.SubTo(make([]float64, n), at.X, r.Trace[k].X)
				floats.Scale(1/floats.Norm(step, 2), step)
				p.Gradient(g, at.X)
				for _, earlier := range steps {
					newtonNear(t, "s·As' and g·s'", []float64{linearCGInner(a, step, earlier), floats.Dot(g, earlier)}, 1e-8, 0, 0)
				}
				steps = append(steps, step)
			}
		}
	}
}

func TestLinearCGTakesAnIterationForEachDistinctEigenvalue(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for distinct := 1; distinct <= 5; distinct++ {
		eigenvalues := slices.Repeat([]float64{1, 3, 4, 7, 9}[:distinct], 8)
		p, _, _ := newtonWithSpectrum(t, rng, eigenvalues)
		if r := newtonLinearCG("none").run(t, minimize.Converged, p, make([]float64, p.Dim()), linearCGRelative); r.Iterations != distinct {
			t.Errorf("%d iterations for %d eigenvalues", r.Iterations, distinct)
		}
	}
}

func TestLinearCGMeetsTheChebyshevBound(t *testing.T) {
	const n = 80
	rng := rand.New(rand.NewPCG(4, 4))
	for _, condition := range []float64{4, 100, 2500} {
		p, a, solution := newtonWithSpectrum(t, rng, floats.Span(make([]float64, n), 1, condition))
		r := newtonLinearCG("none").run(t, minimize.Converged, p, make([]float64, n), linearCGRelative)
		bound := 2 * math.Sqrt(linearCGInner(a, solution, solution))
		for _, at := range r.Trace {
			e := floats.SubTo(make([]float64, n), at.X, solution)
			if got := math.Sqrt(linearCGInner(a, e, e)); got > bound {
				t.Fatalf("condition %v, iteration %d: error %v, above %v", condition, at.Iteration, got, bound)
			}
			bound *= (math.Sqrt(condition) - 1) / (math.Sqrt(condition) + 1)
		}
	}
}

// From a far start the recurrence keeps the rounding of the first gradient, some 1e-3, so alone it would stop there.
func TestLinearCGRecoversFromDrift(t *testing.T) {
	const n = 50
	p, _, solution := newtonWithSpectrum(t, rand.New(rand.NewPCG(5, 5)), floats.LogSpan(make([]float64, n), 1, 1e3))
	far := floats.Span(make([]float64, n), -1e10, 3e10)
	for _, preconditioner := range linearCGPreconditioners[:2] {
		r := newtonLinearCG(preconditioner).run(t, minimize.Converged, p, far, minimize.Settings{Stop: minimize.Stop{Gradient: new(1e-10)}})
		newtonNear(t, "x", r.X, 1e-10, solution...)
		if r.Counters["resets"] < 1 || r.GEvals > 20 || r.HEvals > r.Iterations+1 {
			t.Errorf("%d gradients and %d products in %d iterations, with %v", r.GEvals, r.HEvals, r.Iterations, r.Counters)
		}
		r = newtonLinearCG(preconditioner).run(t, minimize.Stalled, p, far, minimize.Settings{Stop: minimize.Stop{Gradient: new(0.0)}})
		newtonNear(t, "x", r.X, 1e-6, solution...)
	}
}

func TestLinearCGOutsideItsDomain(t *testing.T) {
	for _, c := range []struct {
		formula string
		status  minimize.Status
		message string
	}{
		{"x[1]^4 + x[2]^2", minimize.Skipped, "quadratic"},
		{"x[1]^2 - 3*x[2]^2", minimize.Unbounded, "not positive definite"},
		{"x[1] + x[2]", minimize.Breakdown, "not positive definite"},
		{"(x[1] + x[2] - 5)^2", minimize.Converged, ""},
		{"(x[1] - 5)^2", minimize.Converged, ""},
	} {
		for _, preconditioner := range linearCGPreconditioners {
			r := newtonLinearCG(preconditioner).run(t, c.status, newtonFormula(t, c.formula, 2), []float64{1, 1}, minimize.Settings{})
			if !strings.Contains(r.Message, c.message) {
				t.Errorf("%s, %s: the message is %q", c.formula, preconditioner, r.Message)
			}
		}
	}
}

// The eigenvalues are given to five digits.
func TestHarwellBoeingMatrices(t *testing.T) {
	for _, c := range []struct {
		name            string
		least, greatest float64
	}{
		{"nos4", 5.3795e-04, 8.4914e-01}, {"bcsstk03", 2.9410e+04, 1.9973e+11}, {"nos1", 1.2335e+02, 2.4567e+09},
		{"nos5", 5.2899e+01, 5.8203e+05}, {"494_bus", 1.2422e-02, 3.0005e+04}, {"nos6", 1, 7.6506e+06},
		{"1138_bus", 3.5169e-03, 3.0149e+04}, {"bcsstk14", 1, 1.1923e+10},
	} {
		if testing.Short() && c.name == "bcsstk14" {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			file, err := os.Open(testenv.Reference(t, "data/matrices/"+c.name+".mtx"))
			if err != nil {
				t.Fatal(err)
			}
			defer file.Close()
			a, err := datafile.ReadSymmetric(c.name, file)
			if err != nil {
				t.Fatal(err)
			}
			n := a.Rows
			b := make([]float64, n)
			a.SymmetricProduct(b, slices.Repeat([]float64{1}, n))
			p := newtonBuild(t, &problem.Definition{Quadratic: &problem.Quadratic{A: a, B: b}}, n)
			settings := minimize.Settings{Stop: minimize.Stop{RelativeGradient: new(1e-13), Iterations: new(30 * n)}}
			var iterations []int
			for _, preconditioner := range linearCGPreconditioners {
				r := newtonLinearCG(preconditioner).run(t, minimize.Converged, p, make([]float64, n), settings)
				iterations = append(iterations, r.Iterations)
				t.Log(preconditioner, r.Iterations, r.Counters)
			}
			if iterations[1] > iterations[0] || iterations[2] > iterations[0]/2 {
				t.Errorf("iterations with %v: %v", linearCGPreconditioners, iterations)
			}
			settings.Diagnostics, settings.Stop.Iterations = true, new(1)
			r := newtonDamped.run(t, minimize.Converged, p, make([]float64, n), settings)
			newtonNear(t, "x", r.X, 1e-6, slices.Repeat([]float64{1}, n)...)
			newtonNear(t, "the eigenvalues over the reference",
				[]float64{r.Diagnostics.MinEigenvalue / c.least, r.Diagnostics.MaxEigenvalue / c.greatest}, 1e-4, 1, 1)
		})
	}
}
