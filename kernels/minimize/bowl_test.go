package minimize_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

// plainFunction is a problem with no optional abilities.
type plainFunction struct {
	n        int
	value    func(x []float64) float64
	gradient func(g, x []float64)
}

func (p plainFunction) Dim() int                  { return p.n }
func (p plainFunction) Value(x []float64) float64 { return p.value(x) }
func (p plainFunction) Gradient(g, x []float64)   { p.gradient(g, x) }

// bowl is x·Ax/2 − b·x for the dense rows of A.
type bowl struct {
	rows [][]float64
	b    []float64
}

func (q bowl) Dim() int            { return len(q.rows) }
func (q bowl) IsQuadratic() bool   { return true }
func (q bowl) HessianEntries() int { return len(q.rows) * len(q.rows) }

func (q bowl) Value(x []float64) (f float64) {
	for i, row := range q.rows {
		f += x[i] * (floats.Dot(row, x)/2 - q.b[i])
	}
	return f
}

func (q bowl) Gradient(g, x []float64) {
	q.HessianProduct(g, x, x)
	floats.Sub(g, q.b)
}

func (q bowl) HessianProduct(dst, _, v []float64) {
	for i, row := range q.rows {
		dst[i] = floats.Dot(row, v)
	}
}

func (q bowl) NewHessian() *linalg.Sparse {
	var entries []linalg.Entry
	for i, row := range q.rows {
		for j, value := range row[:i+1] {
			entries = append(entries, linalg.Entry{Row: i, Col: j, Value: value})
		}
	}
	h, _ := linalg.NewSymmetric(len(q.rows), entries)
	return h
}

func (q bowl) Hessian(h *linalg.Sparse, _ []float64) { *h = *q.NewHessian() }

// smallBowl has its minimum, −43/18, at (2, 1, 13)/9.
var smallBowl = bowl{[][]float64{{4, 1, 0}, {1, 3, 1}, {0, 1, 2}}, []float64{1, 2, 3}}

// bowlWithSpectrum has the given eigenvalues and its minimum, 0, at the origin. The reflection in v mixes the axes.
func bowlWithSpectrum(eigenvalues, v []float64) bowl {
	n := len(eigenvalues)
	reflection := func(i, j int) (h float64) {
		if v != nil {
			h = -2 * v[i] * v[j] / floats.Dot(v, v)
		}
		if i == j {
			h++
		}
		return h
	}
	q := bowl{make([][]float64, n), make([]float64, n)}
	for i := range n {
		q.rows[i] = make([]float64, n)
		for j := range n {
			for k, eigenvalue := range eigenvalues {
				q.rows[i][j] += reflection(i, k) * eigenvalue * reflection(k, j)
			}
		}
	}
	return q
}

// forRandomBowls gives test a quadratic whose eigenvalues run from 1 to top, and a start.
func forRandomBowls(test func(q bowl, top float64, start []float64)) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 30 {
		n, top := 2+random.IntN(7), 2+50*random.Float64()
		eigenvalues, v, start := make([]float64, n), make([]float64, n), make([]float64, n)
		for i := range n {
			eigenvalues[i], v[i], start[i] = 1+(top-1)*random.Float64(), random.NormFloat64(), random.NormFloat64()
		}
		eigenvalues[0], eigenvalues[1] = 1, top
		test(bowlWithSpectrum(eigenvalues, v), top, start)
	}
}

var bananaValley = plainFunction{2,
	func(x []float64) float64 { return 100*(x[1]-x[0]*x[0])*(x[1]-x[0]*x[0]) + (1-x[0])*(1-x[0]) },
	func(g, x []float64) { g[0], g[1] = -400*x[0]*(x[1]-x[0]*x[0])-2*(1-x[0]), 200*(x[1]-x[0]*x[0]) },
}

func stepRule(name string) minimize.Options { return minimize.Options{"line_search": name} }

func fixedStep(t float64) minimize.Options {
	return minimize.Options{"line_search": map[string]any{"rule": "fixed", "first": t}}
}

// tracedFor makes so many iterations, however small the gradient.
func tracedFor(iterations int) minimize.Settings {
	return minimize.Settings{Trace: true, Stop: minimize.Stop{Gradient: new(0.0), Iterations: &iterations}}
}

func wantIterates(t *testing.T, result minimize.Result, tolerance float64, want ...[]float64) {
	t.Helper()
	if len(result.Trace) <= len(want) {
		t.Fatalf("only %d iterations: %s", result.Iterations, result.Message)
	}
	for k, x := range want {
		if got := result.Trace[k+1].X; !(floats.Distance(got, x, math.Inf(1)) <= tolerance) {
			t.Errorf("iterate %d is %v, want %v", k+1, got, x)
		}
	}
}

func gradientAt(p problem.Problem, x []float64) []float64 {
	g := make([]float64, len(x))
	p.Gradient(g, x)
	return g
}
