package formula_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
)

// Each source has a twin that reads the matrix from one long column, and so takes none of the ways of matrices.
func TestMatricesAgreeWithFlatColumns(t *testing.T) {
	flat := strings.NewReplacer("X[i,j]", "flat[(i-1)*m+j]", "X[i,k]", "flat[(i-1)*m+k]", "X[i,m+1-j]", "flat[i*m+1-j]")
	for _, shape := range [][2]int{{300, 7}, {21, 21}, {6, 18}, {6, 257}} {
		rows, m := shape[0], shape[1]
		values := wave(rows * m)
		for k := range values {
			values[k] *= values[k*k%len(values)] / 3
		}
		s := &formula.Scope{
			Variables:  []formula.Variable{{Name: "a"}, {Name: "w", Shape: []int{m}}, {Name: "W", Shape: []int{min(m, 7), 5}}, {Name: "b"}},
			Parameters: map[string]float64{"m": float64(m), "r": float64(rows)},
			Data:       formula.Data{"flat": values, "y": wave(rows)}, Matrices: map[string]*formula.Matrix{"X": {Rows: rows, Cols: m, Values: values}},
		}
		const z = "sum(j=1..m, X[i,j]*w[j])"
		for source, assembled := range map[string]bool{
			"sum(i=1..r, softplus(-y[i]*(b + a*y[i] + Z))) + sum(j=1..m, w[j]^4)":  true,
			"sum(i=1..r, sin(Z)*sum(j=1..m, X[i,m+1-j]*w[j]))":                     true,
			"sum(i=2..r, if(Z > 0.1, log(Z), Z^2))":                                true,
			"sum(i=1..min(r, m), j=1..m, -w[i]*X[i,j]*w[j]/3)":                     true,
			"sum(i=1..r, Z^3) + b*sum(i=1..r, Z)":                                  false,
			"sum(i=1..r, sum(j=2..m, X[i,j]*sin(w[j])/j)^2)":                       false,
			"sum(k=1..m, sum(i=1..r, X[i,k]*tanh(Z))^2)":                           false,
			"sum(i=1..r, log(sum(k=1..5, exp(sum(j=1..rows(W), X[i,j]*W[j,k])))))": false,
		} {
			source = strings.ReplaceAll(source, "Z", z)
			if m < 100 || strings.Contains(source, "softplus") {
				wantAlike(t, s, source, flat.Replace(source), wave(s.Dim()), 1e-10)
			}
			if probes := must(s.Compile(source)).HessianProbes(); assembled && probes > 0 {
				t.Errorf("%s\ntakes %d products for a matrix of %d by %d", source, probes, rows, m)
			}
		}
	}
}

func TestSparseMatricesCostTheirEntries(t *testing.T) {
	const n = 100_000 // so that a dense loop would pass the limit on terms
	a := &formula.Matrix{Rows: n, Cols: n, RowStart: make([]int, n+1)}
	for i := range n - 1 {
		a.Columns, a.Values = append(a.Columns, i+1), append(a.Values, 2)
		a.RowStart[i+1], a.RowStart[i+2] = i+1, i+1
	}
	s := &formula.Scope{N: n, Matrices: map[string]*formula.Matrix{"A": a}}
	x := wave(n)
	for source, twin := range map[string]string{
		"sum(i=1..n, j=1..n, A[i,j]*(x[i]-x[j])^2)":        "sum(i=1..n-1, 2*(x[i]-x[i+1])^2)",
		"sum(i=1..n, (sum(j=1..i, x[j]*A[j,i]) - x[i])^2)": "x[1]^2 + sum(i=2..n, (2*x[i-1] - x[i])^2)",
	} {
		f := must(s.Compile(source))
		wantClose(t, source, "f", f.Value(x), must(s.Compile(twin)).Value(x))
		if got := fmt.Sprint(len(f.NewHessian().Values), f.Operations() < 40*n); got != fmt.Sprint(2*n-1, true) {
			t.Errorf("%s\nhas %d entries in its Hessian, and takes %d operations", source, len(f.NewHessian().Values), f.Operations())
		}
	}
}

func TestGridsAgreeWithFlatSubscripts(t *testing.T) {
	const rows, cols = 23, 31
	s := &formula.Scope{
		Variables: []formula.Variable{{Name: "b"}, {Name: "u", Shape: []int{rows, cols}}},
		Matrices:  map[string]*formula.Matrix{"F": {Rows: rows, Cols: cols, Values: wave(rows * cols)}},
	}
	for source, twin := range map[string]string{
		"sum(i=2..22, j=1..31, (u[i+1,j]-u[i-1,j])^2*b + F[i,j]*exp(u[i,j]))": "sum(k=32..682, (v[k+31]-v[k-31])^2*b + sin(k)*exp(v[k]))",
		"sum(i=1..23, j=1..31, u[24-i,32-j]^2*u[i,j])":                        "sum(k=1..713, v[714-k]^2*v[k])",
		"sum(i=1..23, j=1..30, (u[i,j+1]-u[i,j])^4)":                          "sum(k=1..712, (mod(k, 31) > 0)*(v[k+1]-v[k])^4)",
		"sum(i=1..23, j=1..31, i*u[i,j]^3)":                                   "sum(k=1..713, floor((k+30)/31)*v[k]^3)",
	} {
		s.Let = []formula.Binding{{Head: "v[k]", Formula: "u[floor((k+30)/31), mod(k-1, 31)+1]"}}
		wantAlike(t, s, source, twin, wave(s.Dim()), 1e-10)
	}
}
