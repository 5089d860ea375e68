package formula_test

import (
	"fmt"
	"math"
	"testing"
)

// byHand pairs formulas with the scalar loops that a careful programmer would write for their value and gradient.
var byHand = []struct {
	name, source string
	loop         func(grad, x []float64) float64
}{
	{"tridia", "(x[1]-1)^2 + sum(i=2..n, i*(2*x[i]-x[i-1])^2)", func(grad, x []float64) float64 {
		f, carried := (x[0]-1)*(x[0]-1), 2*(x[0]-1)
		for i := 1; i < len(x); i++ {
			r := 2*x[i] - x[i-1]
			w := float64(i+1) * r
			f += w * r
			grad[i-1], carried = carried-2*w, 4*w
		}
		grad[len(x)-1] = carried
		return f
	}},
	{"extended-rosenbrock", "sum(i=1..n/2, 100*(x[2*i]-x[2*i-1]^2)^2 + (1-x[2*i-1])^2)", func(grad, x []float64) (f float64) {
		for i := 0; i+1 < len(x); i += 2 {
			r, s := x[i+1]-x[i]*x[i], 1-x[i]
			f += 100*r*r + s*s
			grad[i], grad[i+1] = -400*r*x[i]-2*s, 200*r
		}
		return f
	}},
	{"raydan-1", "sum(i=1..n, i/10*(exp(x[i])-x[i]))", func(grad, x []float64) (f float64) {
		for i, value := range x {
			w, e := float64(i+1)/10, math.Exp(value)
			f += w * (e - value)
			grad[i] = w * (e - 1)
		}
		return f
	}},
	{"staircase-1", "sum(i=1..n, sum(j=1..i, x[j])^2)", func(grad, x []float64) (f float64) {
		running := 0.0
		for i, value := range x {
			running += value
			f += running * running
			grad[i] = 2 * running
		}
		for i := len(x) - 2; i >= 0; i-- {
			grad[i] += grad[i+1]
		}
		return f
	}},
}

// control fits three parameters of a boundary value problem on n-3 interior points.
var control = []string{
	"(2*x[1]-x[2])*(n-2) + (exp(x[n])*x[1]^3 - 10*(x[n-2]+x[n-1]/(n-2)))/(n-2)",
	"for i=2..n-4: (2*x[i]-x[i-1]-x[i+1])*(n-2) + (exp(x[n])*x[i]^3 - 10*(x[n-2]+x[n-1]*i/(n-2)))/(n-2)",
	"(2*x[n-3]-x[n-4])*(n-2) + (exp(x[n])*x[n-3]^3 - 10*(x[n-2]+x[n-1]*(n-3)/(n-2)))/(n-2)",
}

const rosenbrock = "sum(i=1..n-1, 100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2)"

func wave(n int) []float64 {
	x := make([]float64, n)
	for k := range x {
		x[k] = math.Sin(float64(k + 1))
	}
	return x
}

func repeat(b *testing.B, name string, work func()) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			work()
		}
	})
}

func TestFormulasMatchLoopsByHand(t *testing.T) {
	for _, p := range byHand {
		for _, n := range []int{2, 12, 256, 258, 1000, 40_000} {
			x, got, want := wave(n), spoilt(n), spoilt(n)
			wantClose(t, p.source, "f", mustCompile(t, p.source, n, nil).ValueGradient(got, x), p.loop(want, x))
			for k := 0; k < n && !t.Failed(); k++ {
				wantClose(t, p.source, "an element of ∇f", got[k], want[k])
			}
		}
	}
}

func BenchmarkValueGradient(b *testing.B) {
	for _, p := range byHand {
		for _, n := range []int{2, 12, 100, 1000, 1_000_000} {
			f, x, grad := mustCompile(b, p.source, n, nil), wave(n), make([]float64, n)
			repeat(b, fmt.Sprintf("%s/n=%d/formula", p.name, n), func() { f.ValueGradient(grad, x) })
			repeat(b, fmt.Sprintf("%s/n=%d/hand", p.name, n), func() { p.loop(grad, x) })
		}
	}
}

func BenchmarkCompile(b *testing.B) {
	for _, n := range []int{2, 1000, 1_000_000} {
		repeat(b, fmt.Sprintf("n=%d", n), func() { mustCompile(b, rosenbrock, n, nil) })
	}
}

func BenchmarkHessian(b *testing.B) {
	for _, n := range []int{1000, 100_000} {
		f, x, product := mustCompile(b, rosenbrock, n, nil), wave(n), make([]float64, n)
		hess := f.NewHessian()
		repeat(b, fmt.Sprintf("n=%d/product", n), func() { f.HessianProduct(product, x, x) })
		repeat(b, fmt.Sprintf("n=%d/values", n), func() { f.Hessian(hess, x) })
		repeat(b, fmt.Sprintf("n=%d/pattern", n), func() { mustCompile(b, rosenbrock, n, nil).NewHessian() })
	}
}

func BenchmarkHessianOfPairs(b *testing.B) {
	const n = 1000
	f, x := mustCompile(b, "sum(i=1..n, sum(j=i+1..n, 1/(1+(x[i]-x[j])^2)))", n, nil), wave(n)
	hess := f.NewHessian()
	for b.Loop() {
		f.Hessian(hess, x)
	}
}

func BenchmarkControl(b *testing.B) {
	for _, m := range []int{9000, 90_000} {
		s, x, c := mustConstrain(b, control, m+3, nil), wave(m+3), make([]float64, m)
		jac := s.NewJacobian()
		repeat(b, fmt.Sprintf("m=%d/constraints", m), func() { s.Constraints(c, x) })
		repeat(b, fmt.Sprintf("m=%d/jacobian", m), func() { s.Jacobian(jac, x) })
		repeat(b, fmt.Sprintf("m=%d/pattern", m), func() { mustConstrain(b, control, m+3, nil).NewJacobian() })
	}
}
