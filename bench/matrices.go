package main

import (
	"context"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(comparison{
		name: "matrices", title: "A logistic regression against NumPy and SciPy: f and gradient, and a Newton solve",
		needs: []debianPackage{scipy}, run: againstNumPy,
	})
	register(comparison{name: "stencil", title: "A stencil with two subscripts against its flat form", run: againstFlatStencils})
}

const (
	regressionRows, regressionColumns = 5000, 40

	regression = "sum(i=1..rows, softplus(-y[i]*z[i])) + 0.1*sum(j=1..columns(X), w[j]^2)"
)

// regressionScope has labels that follow a linear rule, with noise.
func regressionScope() *formula.Scope {
	data, rule, labels := samples(1, regressionRows*regressionColumns), samples(2, regressionColumns), samples(3, regressionRows)
	for i, noise := range labels {
		labels[i] = math.Copysign(1, vec.Dot(data[i*regressionColumns:][:regressionColumns], rule)+3*noise)
	}
	return &formula.Scope{
		Variables: []formula.Variable{{Name: "w", Shape: []int{regressionColumns}}, {Name: "b"}},
		Matrices:  map[string]*formula.Matrix{"X": {Rows: regressionRows, Cols: regressionColumns, Values: data}},
		Data:      formula.Data{"y": labels},
		Let:       []formula.Binding{{Head: "z[i]", Formula: "b + sum(j=1..columns(X), X[i,j]*w[j])"}},
	}
}

// valueGradient times f and its gradient at x.
func valueGradient(name string, scope *formula.Scope, source string, x []float64) contestant {
	f, g := must(scope.Compile(source)), make([]float64, len(x))
	return timed(name, func() outcome { return outcome{1, f.ValueGradient(g, x) + g[0]} })
}

func againstNumPy(s *session, t *table) {
	scope := regressionScope()
	point, path := samples(4, scope.Dim()), filepath.Join(s.dir, "regression")
	var raw []byte
	for _, values := range [][]float64{scope.Matrices["X"].Values, scope.Data["y"], point} {
		raw = must(binary.Append(raw, binary.NativeEndian, values))
	}
	check(os.WriteFile(path, raw, 0o600))
	kernels := blasKernels()
	processes := make([]*process, len(kernels))
	for k, kernel := range kernels {
		cmd := python("scipy_matrices.py", path, strconv.Itoa(regressionRows), strconv.Itoa(regressionColumns))
		cmd.Env = blasEnvironment(kernel.name)
		processes[k] = s.serve(cmd)
	}
	// The fastest of OpenBLAS's kernels and of the matrix's two layouts is shown.
	peers := func(name, work string) (all []contestant) {
		for k, p := range processes {
			for _, order := range []string{"rows", "columns"} {
				peer := p.contestant(name, work, order)
				peer.wide = kernels[k].wide
				all = append(all, peer)
			}
		}
		return all
	}
	if label := "Dense, f and gradient"; !s.skips(label, false) {
		s.versus(t, heat{label, valueGradient("formula", scope, regression, point), peers("NumPy", "gradient"), 1e-12})
	}
	if label := "Dense, a whole `newton` solve"; !s.skips(label, false) {
		solver, stop := must(minimize.New("newton", nil)), minimize.Stop{Gradient: new(1e-6)}
		ours := timed("newton", func() outcome {
			f, start := must(scope.Compile(regression)), make([]float64, scope.Dim())
			result := must(solver.Solve(context.Background(), f, start, minimize.Settings{Stop: stop}))
			return goal{gradient: *stop.Gradient, byValue: true}.outcome("newton", result.Iterations, result.X, result.F, result.GradientNorm)
		})
		s.versus(t, heat{label, ours, append(peers("NumPy", "newton"), peers("SciPy", "scipy")...), 1e-12})
	}
	if label := "Sparse, f and gradient"; !s.skips(label, true) {
		s.versus(t, heat{label, scattered(100_000, 10), []contestant{processes[0].contestant("SciPy", "sparse", "rows")}, 1e-10})
	}
}

// scattered times ‖Ax - 1‖² and its gradient, for a square matrix with count entries in each row.
func scattered(size, count int) contestant {
	var entries []linalg.Entry
	x := make([]float64, size)
	for i := range size {
		x[i] = math.Sin(float64(i))
		for k := range count {
			entries = append(entries, linalg.Entry{Row: i, Col: (i*7919 + k*k*1009) % size, Value: math.Cos(float64(i + k))})
		}
	}
	a := (*formula.Matrix)(must(linalg.NewSparse(size, size, entries)))
	scope := &formula.Scope{N: size, Matrices: map[string]*formula.Matrix{"A": a}}
	return valueGradient("formula", scope, "sum(i=1..n, (sum(j=1..n, A[i,j]*x[j]) - 1)^2)", x)
}

// againstFlatStencils times the energy of Bratu's problem on a grid. The flat form has single loops wherever it can.
func againstFlatStencils(s *session, t *table) {
	const (
		grid = "sum(i=1..k, j=1..k-1, (u[i,j+1]-u[i,j])^2) + sum(i=1..k-1, j=1..k, (u[i+1,j]-u[i,j])^2)" +
			" + sum(i=1..k, j=1..k, exp(u[i,j]) - 20*u[i,j])/k^2"
		flat = "sum(i=1..k, sum(j=1..k-1, (x[(i-1)*k+j+1]-x[(i-1)*k+j])^2)) + sum(m=1..n-k, (x[m+k]-x[m])^2)" +
			" + sum(m=1..n, exp(x[m]) - 20*x[m])/k^2"
	)
	for _, k := range []int{30, 300} {
		if label := strconv.Itoa(k) + " by " + strconv.Itoa(k); !s.skips(label, k > 30) {
			x, side := samples(1, k*k), map[string]float64{"k": float64(k)}
			named := &formula.Scope{Variables: []formula.Variable{{Name: "u", Shape: []int{k, k}}}, Parameters: side}
			peer := valueGradient("Flat", &formula.Scope{N: k * k, Parameters: side}, flat, x)
			peers := []contestant{peer}
			if hasAVX512 { // each of our paths meets the flat form on the same path
				peers = append(peers, peer.on(vec.AVX2))
				peers[0].wide = true
			}
			s.versus(t, heat{label, valueGradient("formula", named, grid, x), peers, 1e-12})
		}
	}
}
