package minimize

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

func solveWithRun(t *testing.T, run func(*Session, []float64, Options) error, p problem.Problem, start []float64, settings Settings) Result {
	t.Helper()
	solver, err := NewOwn(Method{Name: "mine", Run: run}, nil)
	if err != nil {
		t.Fatal(err)
	}
	result, err := solver.Solve(t.Context(), p, start, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func polakRibierePlus(rule string) func(*Session, []float64, Options) error {
	return func(s *Session, x []float64, _ Options) error {
		search, err := s.NewLineSearch(rule)
		g, old, d := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
		s.Gradient(g, x)
		for beta := 0.0; err == nil && s.Iterate(x); beta = max(0, (vec.Dot(g, g)-vec.Dot(g, old))/vec.Dot(old, old)) {
			vec.Scale(d, beta, d)
			vec.Sub(d, d, g)
			if vec.Dot(d, g) >= 0 {
				vec.Scale(d, -1, g)
			}
			copy(old, g)
			_, _, err = search.Search(x, g, d, 0)
		}
		return err
	}
}

func TestOwnConjugateGradientsCostWhatTheBuiltInOnesDo(t *testing.T) {
	names := []string{"extended-rosenbrock", "extended-beale", "tridia", "raydan-1", "liarwhd", "engval1", "dixmaane", "edensch"}
	for _, rule := range []string{"strong-wolfe", "more-thuente", "hager-zhang"} {
		builtIn, err := New("cg", Options{"beta": "pr+", "restart": "none", "line_search": rule})
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range names {
			d, _ := problem.Lookup(name)
			p, _ := d.Build(60)
			start, _ := d.StartAt(60, problem.Start{})
			settings := Settings{Stop: Stop{Gradient: new(1e-5)}}
			want, _ := builtIn.Solve(t.Context(), p, start, settings)
			got := solveWithRun(t, polakRibierePlus(rule), p, start, settings)
			ratio := float64(got.FEvals+got.GEvals) / float64(want.FEvals+want.GEvals)
			if got.Status != Converged || !(math.Abs(ratio-1) <= 0.05) {
				t.Errorf("%s on %s: %s after %d + %d evaluations, and cg took %d + %d", rule, name, got.Status, got.FEvals, got.GEvals, want.FEvals, want.GEvals)
			}
		}
	}
}

func TestLineSearchPaysOnceForEachEvaluation(t *testing.T) {
	var values, gradients int
	quartic := problem.Func(1,
		func(x []float64) float64 { values++; return math.Pow(x[0], 4) },
		func(g, x []float64) { gradients++; g[0] = 4 * math.Pow(x[0], 3) })
	got := solveWithRun(t, func(s *Session, x []float64, _ Options) error {
		search, _ := s.NewLineSearch(Options{"rule": "armijo"})
		g := []float64{0}
		try := func(when string, d float64, wantValues, wantGradients int) error {
			from := x[0]
			values, gradients = 0, 0
			f, step, err := search.Search(x, g, []float64{d}, 1)
			if values != wantValues || gradients != wantGradients {
				t.Errorf("%s: %d values and %d gradients, want %d and %d", when, values, gradients, wantValues, wantGradients)
			}
			if err == nil && (step != 1 || x[0] != from+d || f != math.Pow(x[0], 4) || g[0] != 4*math.Pow(x[0], 3)) {
				t.Errorf("%s: the step %v led to %v, with f = %v and g = %v", when, step, x, f, g)
			}
			return err
		}
		_ = try("from the start", -1, 2, 2)
		_ = try("from an unreported point", -1, 1, 1)
		s.Iterate(x)
		_ = try("from an iterate", -1, 1, 1)
		x[0] -= 0.5
		s.Iterate(x)
		_ = try("from an iterate that only the judge has evaluated", -1, 2, 2)
		before := slices.Clone(x)
		failure, ok := errors.AsType[*Failure](try("uphill", 1, 0, 0))
		if !ok || failure.Status != Breakdown || !slices.Equal(x, before) {
			t.Errorf("uphill: got %v at %v", failure, x)
		}
		_ = try("after a failure", -1, 1, 1)
		if _, err := s.NewLineSearch("wolf"); !errors.As(err, new(*option.Error)) {
			t.Errorf("an unknown rule gave %v", err)
		}
		return nil
	}, quartic, []float64{10}, Settings{})
	if got.FEvals != 7 || got.GEvals != 7 {
		t.Errorf("counted %d values and %d gradients", got.FEvals, got.GEvals)
	}
}

func TestLineSearchEndsTheRunAtABudgetOrARunaway(t *testing.T) {
	slope := problem.Func(1, func(x []float64) float64 { return x[0] }, func(g, _ []float64) { g[0] = 1 })
	if got := solveWithRun(t, polakRibierePlus("wolfe"), slope, []float64{0}, Settings{}); got.Status != Unbounded {
		t.Errorf("got %s: %s", got.Status, got.Message)
	}
	got := solveWithRun(t, polakRibierePlus("wolfe"), slope, []float64{0}, Settings{Stop: Stop{Evaluations: new(7)}})
	if got.Status != EvaluationLimit || got.FEvals+got.GEvals > 7 || got.F != got.X[0] {
		t.Errorf("got %+v", got)
	}
}

func TestTheCallersFirstTrialComesBeforeTheRules(t *testing.T) {
	square := problem.Func(1, func(x []float64) float64 { return x[0] * x[0] }, func(g, x []float64) { g[0] = 2 * x[0] })
	for _, rule := range []string{"armijo", "fixed"} {
		var steps []float64
		solveWithRun(t, func(s *Session, x []float64, _ Options) error {
			search, err := s.NewLineSearch(Options{"rule": rule, "first": 2})
			if err != nil {
				return err
			}
			for _, first := range []float64{0.25, 0} {
				_, step, _ := search.Search(x, []float64{0}, []float64{-1}, first)
				steps = append(steps, step)
			}
			return nil
		}, square, []float64{100}, Settings{})
		if !slices.Equal(steps, []float64{0.25, 2}) {
			t.Errorf("%s took the steps %v", rule, steps)
		}
	}
}
