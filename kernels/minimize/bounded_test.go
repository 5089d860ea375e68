package minimize_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

var boundedSolvers = []struct {
	method  string
	options minimize.Options
}{
	{"lbfgsb", nil}, {"lbfgsb", minimize.Options{"line_search": "more-thuente", "memory": 3}}, {"projected-gradient", nil},
	{"least-squares", nil}, {"least-squares", minimize.Options{"factorization": "sparse"}},
}

func residualModel(t *testing.T, n int, lower, upper []float64, residuals ...string) *problem.Model {
	t.Helper()
	m, err := (&problem.Definition{Residuals: residuals, Lower: problem.Point{Repeat: lower}, Upper: problem.Point{Repeat: upper}}).Model(n)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// A strictly convex problem is built around a chosen point that meets its optimality conditions, with some bounds
// binding, some touched with no force, and some variables fixed.
func TestBoundedMethodsFindAPlantedMinimumWithoutLeavingTheBox(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for trial := range 12 {
		n := 1 + random.IntN(40)
		answer, force, start := make([]float64, n), make([]float64, n), make([]float64, n)
		lower, upper := slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)
		for i := range n {
			answer[i], start[i] = random.NormFloat64(), 3*random.NormFloat64()
			switch random.IntN(6) {
			case 0:
				lower[i], force[i] = answer[i], random.Float64()
			case 1:
				upper[i], force[i] = answer[i], -random.Float64()
			case 2:
				lower[i], upper[i], force[i] = answer[i], answer[i], random.NormFloat64()
			case 3:
				lower[i], upper[i] = answer[i], answer[i]+1
			}
		}
		outside := 0
		m := problem.ResidualFunc(n, 2*n-1, func(r, x []float64) {
			for i := range n {
				if x[i] < lower[i] || x[i] > upper[i] {
					outside++
				}
				r[i] = x[i] - answer[i] + force[i]
				if i > 0 {
					d := x[i] - answer[i] - x[i-1] + answer[i-1]
					r[n+i-1] = 2*d + d*d*d
				}
			}
		}, func(jac, x []float64) {
			clear(jac)
			for i := range n {
				jac[i*n+i] = 1
				if i > 0 {
					d := x[i] - answer[i] - x[i-1] + answer[i-1]
					jac[(n+i-1)*n+i], jac[(n+i-1)*n+i-1] = 2+3*d*d, -2-3*d*d
				}
			}
		})
		m.Lower, m.Upper = lower, upper
		for _, s := range boundedSolvers {
			got := runMethod(t, s.method, s.options, m, start, minimize.Settings{})
			if got.Status != minimize.Converged || vec.Distance(got.X, answer) > 1e-5 || outside > 0 {
				t.Errorf("trial %d, %s %v: %s, %d times outside", trial, s.method, s.options, describe(got), outside)
			}
		}
	}
}

// Hock and Schittkowski's problems 1 and 2, and 38 with Wood's function.
func TestBoundedMethodsReachPublishedValues(t *testing.T) {
	inf, valley := math.Inf(1), []string{"10*(x[2] - x[1]^2)", "1 - x[1]"}
	wood := append(slices.Clone(valley), "sqrt(90)*(x[4] - x[3]^2)", "1 - x[3]", "sqrt(10)*(x[2] + x[4] - 2)", "(x[2] - x[4])/sqrt(10)")
	for _, c := range []struct {
		model  *problem.Model
		start  []float64
		minima []float64
	}{
		{residualModel(t, 2, []float64{-inf, -1.5}, nil, valley...), []float64{-2, 1}, []float64{0}},
		{residualModel(t, 2, []float64{-inf, 1.5}, nil, valley...), []float64{-2, 1}, []float64{0.0504261879, 4.9412293180}},
		{residualModel(t, 4, []float64{-10}, []float64{10}, wood...), []float64{-3, -1, -3, -1}, []float64{0}},
	} {
		for _, s := range boundedSolvers {
			got := runMethod(t, s.method, s.options, c.model, c.start, minimize.Settings{})
			if got.Status != minimize.Converged || !slices.ContainsFunc(c.minima, func(f float64) bool { return math.Abs(got.F-f) < 1e-9 }) {
				t.Errorf("%s %v from %v: %s", s.method, s.options, c.start, describe(got))
			}
		}
	}
}

func TestWithoutBoundsLBFGSBFollowsLBFGS(t *testing.T) {
	p := compileContract(t, "sum(i=1..n, (1 + i/n)*x[i]^2 + x[i]^4/10) + sum(i=1..n-1, (x[i+1] - x[i] - 1)^2)", 30)
	start, settings := slices.Repeat([]float64{0.1}, 30), minimize.Settings{Stop: minimize.Stop{Iterations: new(14)}}
	plain, bounded := runMethod(t, "lbfgs", nil, p, start, settings), runMethod(t, "lbfgsb", nil, p, start, settings)
	if plain.FEvals != bounded.FEvals || vec.Distance(plain.X, bounded.X) > 1e-10 {
		t.Errorf("lbfgs: %s\nlbfgsb: %s", describe(plain), describe(bounded))
	}
}

// Multiplying a variable by a power of two changes its column of J and of D exactly, and so no step.
func TestLeastSquaresIgnoresTheUnitsOfTheVariables(t *testing.T) {
	settings := minimize.Settings{Stop: minimize.Stop{Iterations: new(6), Gradient: new(0.0)}}
	plain := runMethod(t, "least-squares", nil, residualModel(t, 2, nil, nil, "for i=1..9: 30/i - x[1]*exp(-x[2]*i)"), []float64{1, 1}, settings)
	scaled := runMethod(t, "least-squares", nil, residualModel(t, 2, nil, nil, "for i=1..9: 30/i - (x[1]/2^40)*exp(-(x[2]*2^30)*i)"), []float64{0x1p40, 0x1p-30}, settings)
	if plain.Iterations != 6 || math.Abs(plain.F-scaled.F) > 1e-12*plain.F {
		t.Errorf("plain: %s\nscaled: %s", describe(plain), describe(scaled))
	}
}

func TestLeastSquaresHazards(t *testing.T) {
	for _, c := range []struct {
		name      string
		residuals []string
		start     []float64
		status    minimize.Status
		f         float64
	}{
		{"NaN at the start", []string{"log(x[1])"}, []float64{-1}, minimize.NonFinite, math.NaN()},
		{"infinite Jacobian", []string{"sqrt(x[1]) - 1"}, []float64{0}, minimize.NonFinite, 1},
		{"trial outside the domain", []string{"log(x[1]) + 3"}, []float64{50}, minimize.Converged, 0},
		{"start at the answer", []string{"x[1]"}, []float64{0}, minimize.Converged, 0},
		{"far from a start at zero", []string{"x[1] - 1e9"}, []float64{0}, minimize.Converged, 0},
		{"dependent columns", []string{"x[1] + x[2] - 1", "x[1] + x[2] - 3"}, []float64{5, 7}, minimize.Converged, 2},
		{"fewer residuals than variables, one idle", []string{"x[1]*x[3] - 4"}, []float64{1, 2, 3}, minimize.Converged, 0},
	} {
		for _, factorization := range []string{"qr", "sparse"} {
			got := runMethod(t, "least-squares", minimize.Options{"factorization": factorization}, residualModel(t, len(c.start), nil, nil, c.residuals...), c.start, minimize.Settings{})
			if got.Status != c.status || math.Abs(got.F-c.f) > 1e-10 || got.Iterations > 40 {
				t.Errorf("%s, %s: %s", c.name, factorization, describe(got))
			}
		}
	}
}

func TestLeastSquaresRejectsATrialWithoutAJacobian(t *testing.T) {
	met := 0
	m := problem.ResidualFunc(1, 1, func(r, x []float64) { r[0] = math.Atan(x[0] - 1) }, func(jac, x []float64) {
		jac[0] = 1 / (1 + (x[0]-1)*(x[0]-1))
		if x[0] < 0.9 {
			jac[0] = math.NaN()
			met++
		}
	})
	if got := runMethod(t, "least-squares", nil, m, []float64{2}, minimize.Settings{}); got.Status != minimize.Converged || met == 0 {
		t.Errorf("%s, after %d such trials", describe(got), met)
	}
}

func TestLeastSquaresEndsAtZeroTolerance(t *testing.T) {
	m := residualModel(t, 4, nil, nil, "for i=1..n: exp(x[i]) - sqrt(i+1)", "sum(i=1..n, x[i]/3)")
	got := runMethod(t, "least-squares", nil, m, make([]float64, 4), minimize.Settings{Stop: minimize.Stop{Gradient: new(0.0)}})
	if got.Status != minimize.Stalled || !got.AtFloor || got.Iterations > 200 || got.GradientNorm > 1e-7 {
		t.Error(describe(got))
	}
}

// With a dense QR this would need 2.4 GB, and with JᵀJ the last residual would fill the matrix.
func TestLeastSquaresStaysSparse(t *testing.T) {
	const n = 10_000
	m := residualModel(t, n, []float64{0}, nil, "for i=2..n-1: 3*x[i] + x[i]^3 - x[i-1] - x[i+1] - sin(i/100)", "x[1]", "x[n]", "sum(i=1..n, x[i])/n - 0.2")
	got := runMethod(t, "least-squares", nil, m, slices.Repeat([]float64{0.5}, n), minimize.Settings{MemoryLimit: 50e6, Stop: minimize.Stop{Iterations: new(30)}})
	other := runMethod(t, "lbfgsb", nil, m, got.X, minimize.Settings{Stop: minimize.Stop{Gradient: new(1e-8), Iterations: new(50)}})
	if got.Status != minimize.Converged || len(got.ActiveBounds) < n/3 || other.F < got.F*(1-1e-10) {
		t.Errorf("%s with %d bounds active; lbfgsb goes on to %v", describe(got), len(got.ActiveBounds), other.F)
	}
}
