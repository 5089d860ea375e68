package problem_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
)

func TestFitIsTheNearestAllowedSizeBelowOrElseTheLeast(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		small := rapid.IntRange(0, 9)
		size := problem.Size{Min: small.Draw(t, "min"), MultipleOf: small.Draw(t, "step"), Max: rapid.SampledFrom([]int{0, 19, 31}).Draw(t, "max")}
		asked, want := rapid.IntRange(-2, 50).Draw(t, "n"), 0
		for n := 1; n < 100; n++ {
			if size.Allows(n) && (want == 0 || n <= asked) {
				want = n
			}
		}
		if got := size.Fit(asked); got != want {
			t.Fatalf("got %d, want %d", got, want)
		}
	})
}

func TestSizeInWords(t *testing.T) {
	for name, want := range map[string]string{
		"wood": "n = 4; 4", "tridia": "n >= 2; 100", "watson": "2 <= n <= 31; 6", "dixmaana": "n = 3, 6, ...; 99",
	} {
		if size := lookup(t, name).Size; fmt.Sprintf("%v; %d", size, size.Default()) != want {
			t.Errorf("%s: got %v; %d", name, size, size.Default())
		}
	}
}

func TestStarts(t *testing.T) {
	d := lookup(t, "cragglvy")
	for _, c := range []struct {
		start problem.Start
		want  []float64
	}{
		{problem.Start{}, []float64{1, 2, 2, 2}},
		{problem.Start{Scale: new(10.0)}, []float64{10, 20, 20, 20}},
		{problem.Start{Scale: new(0.0)}, []float64{0, 0, 0, 0}},
		{from(0, 100, 3), []float64{0, 100, 3, 0}},
		{from(1, 2, 3, 4, 5), []float64{1, 2, 3, 4}},
		{problem.Start{Point: problem.Point{Formula: "i/n"}, Scale: new(2.0)}, []float64{0.5, 1, 1.5, 2}},
	} {
		if got := must(d.StartAt(4, c.start)); !slices.Equal(got, c.want) {
			t.Errorf("got %v, want %v", got, c.want)
		}
	}
}

func TestPerturbationIsUniformWithinItsShare(t *testing.T) {
	const n = 20000
	start := from(0, -50)
	start.Perturb = 0.1
	var shares []float64
	for i, v := range must(lookup(t, "tridia").StartAt(n, start)) {
		centre := start.Point.Repeat[i%2]
		shares = append(shares, (v-centre)/(0.1*max(1, math.Abs(centre))))
	}
	wantNear(t, "the least share", slices.Min(shares), -0.999, 0.001)
	wantNear(t, "the greatest share", slices.Max(shares), 0.999, 0.001)
	wantNear(t, "the mean", stat.Mean(shares, nil), 0, 0.02)
	wantNear(t, "the variance", stat.Variance(shares, nil), 1.0/3, 0.01)
}

func TestRandomStartsFollowSeedContentSizeAndReplicateAlone(t *testing.T) {
	d := problem.Definition{Minimize: "sum(i=1..n, x[i]^2)", Start: problem.Point{Repeat: []float64{1}}}
	start := problem.Start{Perturb: 0.5, Seed: 1, Replicate: 1}
	want := []float64{1.4023202021150003, 1.4329019943479069}
	renamed := d
	renamed.Name, renamed.Optimum, renamed.Minimizer = "bowl", "0", problem.Point{Repeat: []float64{0}}
	if got := must(renamed.StartAt(2, start)); !slices.Equal(got, want) {
		t.Errorf("got %v, want the same bits as on every other machine", got)
	}
	other := d
	other.Minimize += " + 1"
	for what, x := range map[string][]float64{
		"seed":      must(d.StartAt(2, problem.Start{Perturb: 0.5, Seed: 2, Replicate: 1})),
		"replicate": must(d.StartAt(2, problem.Start{Perturb: 0.5, Seed: 1, Replicate: 2})),
		"size":      must(d.StartAt(3, start)),
		"content":   must(other.StartAt(2, start)),
	} {
		if x[0] == want[0] {
			t.Errorf("another %s gives the same start", what)
		}
	}
}

func tridiagonal() *problem.Quadratic {
	entries := []linalg.Entry{{Value: 4}, {Row: 1, Value: -1}, {Row: 1, Col: 1, Value: 5}, {Row: 2, Col: 1, Value: 2}, {Row: 2, Col: 2, Value: 6}}
	return &problem.Quadratic{A: must(linalg.NewSymmetric(3, entries)), B: []float64{1, 2, 3}}
}

func TestMatrixProblemEqualsItsFormula(t *testing.T) {
	describe := func(d problem.Definition) string {
		p, x := must(d.Build(3)), []float64{1, -2, 0.5}
		grad, product := make([]float64, 3), make([]float64, 3)
		f := p.(problem.ValueGradienter).ValueGradient(grad, x)
		p.(problem.HessianProducter).HessianProduct(product, x, []float64{3, 1, 2})
		hess := p.(problem.Hessianer).NewHessian()
		p.(problem.Hessianer).Hessian(hess, x)
		_, constrained := p.(problem.Constrainer)
		return fmt.Sprint(p.Value(x), f, grad, product, hess, p.(problem.Quadraticer).IsQuadratic(), constrained)
	}
	got := describe(problem.Definition{Quadratic: tridiagonal()})
	want := describe(problem.Definition{Minimize: "2*x[1]^2 + 2.5*x[2]^2 + 3*x[3]^2 - x[1]*x[2] + 2*x[2]*x[3] - x[1] - 2*x[2] - 3*x[3]"})
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestCheckNamesTheFieldAtFault(t *testing.T) {
	for i, c := range []struct {
		field  string
		index  int
		change func(*problem.Definition)
	}{
		{"minimize", 0, func(d *problem.Definition) { d.Minimize = "x[4]" }},
		{"minimize", 0, func(d *problem.Definition) { d.Minimize = "" }},
		{"subject_to", 1, func(d *problem.Definition) { d.SubjectTo = []string{"x[1] = 1", "x[9] <= 1"} }},
		{"data", 0, func(d *problem.Definition) { d.Data = map[string][]float64{"y": {math.NaN()}} }},
		{"n", 0, func(d *problem.Definition) { d.Size.MultipleOf = 2 }},
		{"start", 0, func(d *problem.Definition) { d.Start = problem.Point{} }},
		{"start", 0, func(d *problem.Definition) { d.Start = problem.Point{Formula: "1/(n-i)"} }},
		{"minimizer", 0, func(d *problem.Definition) { d.Minimizer.Repeat = []float64{1, math.Inf(1)} }},
		{"matrix", 0, func(d *problem.Definition) { d.Quadratic = tridiagonal() }},
		{"matrix", 0, func(d *problem.Definition) { d.Minimize, d.Quadratic = "", &problem.Quadratic{} }},
		{"rhs", 0, func(d *problem.Definition) { d.Minimize, d.Quadratic = "", &problem.Quadratic{A: tridiagonal().A} }},
	} {
		d := problem.Definition{Minimize: "x[1]^2", Start: problem.Point{Repeat: []float64{1}}}
		c.change(&d)
		if e, ok := errors.AsType[*problem.Error](d.Check(3)); !ok || e.Field != c.field || e.Index != c.index {
			t.Errorf("case %d: got %v, want a mistake in %s", i, d.Check(3), c.field)
		}
	}
}
