package problem_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/optsweep/optsweep/kernels/problem"
)

func TestFuncTakesDifferencesWithoutAGradient(t *testing.T) {
	wood := functions.Wood{}
	x, got, want := []float64{-3, 0, 300, 0.5}, make([]float64, 4), make([]float64, 4)
	problem.Func(4, wood.Func, nil).Gradient(got, x)
	wood.Grad(want, x)
	for i := range want {
		if math.Abs(got[i]-want[i]) > 1e-10*wood.Func(x) {
			t.Errorf("grad[%d] = %v, want %v", i, got[i], want[i])
		}
	}
	if !slices.Equal(x, []float64{-3, 0, 300, 0.5}) {
		t.Errorf("x became %v", x)
	}
	problem.Func(1, func(x []float64) float64 { return math.Log(x[0]) }, nil).Gradient(got[:1], []float64{1e-6})
	if math.Abs(got[0]/1e6-1) > 1e-3 {
		t.Errorf("beside the edge of the domain the slope is %v, want 1e6", got[0])
	}
}

func TestFromGonumKeepsTheHessian(t *testing.T) {
	wood := functions.Wood{}
	if _, has := problem.FromGonum(4, optimize.Problem{Func: wood.Func}).(problem.Hessianer); has {
		t.Error("a problem without Hess has a Hessian")
	}
	p := problem.FromGonum(4, optimize.Problem{Func: wood.Func, Grad: wood.Grad, Hess: wood.Hess}).(problem.Hessianer)
	x, got, want := []float64{1, 2, 3, 4}, p.NewHessian(), mat.NewSymDense(4, nil)
	p.Hessian(got, x)
	wood.Hess(want, x)
	if err := got.ValidateSymmetric(); err != nil || p.HessianEntries() != len(got.Values) {
		t.Fatalf("%v, with %d entries", err, p.HessianEntries())
	}
	for i := range 4 {
		for j := range i + 1 {
			if got.At(i, j) != want.At(i, j) {
				t.Errorf("H[%d, %d] = %v, want %v", i, j, got.At(i, j), want.At(i, j))
			}
		}
	}
}

func TestGoProblemsAreHeldToTheirWord(t *testing.T) {
	for want, build := range map[string]func(int) (problem.Problem, error){
		"with 2 variables": func(int) (problem.Problem, error) { return problem.Func(2, nil, nil), nil },
		"no problem":       func(int) (problem.Problem, error) { return nil, nil },
		"no licence":       func(int) (problem.Problem, error) { return nil, errors.New("no licence") },
	} {
		if _, err := (&problem.Definition{Name: "p", New: build}).Build(3); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	zero := problem.Point{Repeat: []float64{0}}
	for want, d := range map[string]problem.Definition{
		"is taken":   {Name: "WOOD", Minimize: "x[1]", Start: zero},
		"not a name": {Name: "a b", Minimize: "x[1]", Start: zero},
		"start":      {Name: "no-start", Minimize: "x[1]"},
	} {
		func() {
			defer func() {
				if got, _ := recover().(string); !strings.Contains(got, want) {
					t.Errorf("Register panicked with %q, want %q", got, want)
				}
			}()
			problem.Register(d)
		}()
	}
}
