package problem_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/problem"
)

// spoiled changes one component of a correct gradient.
type spoiled struct {
	problem.Problem
	component int
	spoil     func(right float64, x []float64) float64
}

func (s spoiled) Gradient(grad, x []float64) {
	s.Problem.Gradient(grad, x)
	grad[s.component] = s.spoil(grad[s.component], x)
}

func TestCheckGradientNamesTheWrongComponent(t *testing.T) {
	d := lookup(t, "tridia") // starts at all ones
	for name, spoil := range map[string]func(float64, []float64) float64{
		"sign":                   func(g float64, _ []float64) float64 { return -g },
		"slightly off":           func(g float64, _ []float64) float64 { return g * (1 + 1e-5) },
		"vanishes at the start":  func(g float64, x []float64) float64 { return g * x[3] },
		"swaps equal components": func(g float64, x []float64) float64 { return g + x[2] - x[4] },
		"NaN":                    func(float64, []float64) float64 { return math.NaN() },
		"infinite":               func(float64, []float64) float64 { return math.Inf(1) },
	} {
		err := problem.CheckGradient(spoiled{must(d.Build(8)), 3, spoil}, standardStart(d, 8))
		if e, ok := errors.AsType[*problem.GradientError](err); !ok || e.Component != 3 {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestCheckGradientOnTheCatalogue(t *testing.T) {
	for _, d := range problem.Catalogue() {
		n := d.Size.Fit(12)
		p, x := must(d.Build(n)), standardStart(d, n)
		if err := problem.CheckGradient(p, x); err != nil {
			t.Errorf("%s: a false alarm: %v", d.Name, err)
		}
		offByOnePercent := spoiled{p, 0, func(g float64, _ []float64) float64 { return g + 0.01*(math.Abs(g)+1) }}
		if problem.CheckGradient(offByOnePercent, x) == nil {
			t.Errorf("%s: a wrong gradient passes", d.Name)
		}
	}
}

func TestCheckGradientStaysInTheDomain(t *testing.T) {
	p := must((&problem.Definition{Minimize: "log(x[1]) + sqrt(x[2])"}).Build(2))
	x := []float64{1e-4, 1e-6}
	if err := problem.CheckGradient(p, x); err != nil {
		t.Error(err)
	}
	if problem.CheckGradient(spoiled{p, 1, func(g float64, _ []float64) float64 { return 2 * g }}, x) == nil {
		t.Error("a wrong gradient passes")
	}
	for _, bad := range [][]float64{{-1, 1}, {1}} {
		if problem.CheckGradient(p, bad) == nil {
			t.Errorf("%v passes", bad)
		}
	}
}

type twoMinded struct{ problem.Problem }

func (p twoMinded) ValueGradient(grad, x []float64) float64 {
	p.Gradient(grad, x)
	grad[1]++
	return p.Value(x)
}

func TestCheckGradientComparesValueGradient(t *testing.T) {
	err := problem.CheckGradient(twoMinded{must(lookup(t, "rosenbrock").Build(2))}, []float64{0, 0})
	if err == nil || !strings.Contains(err.Error(), "ValueGradient gives grad[1]") {
		t.Errorf("got %v", err)
	}
}

// cubic is x³ + y², with a derivative that is right only where x is 0 or 1.
type cubic struct{}

func (cubic) Dim() int                   { return 2 }
func (cubic) Value(x []float64) float64  { return x[0]*x[0]*x[0] + x[1]*x[1] }
func (cubic) Gradient(grad, x []float64) { grad[0], grad[1] = 3*x[0], 2*x[1] }

func ExampleCheckGradient() {
	if wrong, ok := errors.AsType[*problem.GradientError](problem.CheckGradient(cubic{}, []float64{1, 1})); ok {
		fmt.Println("wrong component:", wrong.Component)
	}
	// Output: wrong component: 0
}
