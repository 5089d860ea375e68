package report

import (
	"fmt"
	"reflect"
	"slices"
	"testing"
)

func TestAnswersMindSignAndFeasibility(t *testing.T) {
	point := slices.Repeat([]float64{7}, 50)
	type ended struct {
		solver, status string
		f, violation   float64
		x              []float64
	}
	all := []ended{
		{"a", "converged", 3, 0, nil}, {"b", "converged", 5, 0, point}, {"a", "converged", 5 - 1e-7, 0, nil},
		{"b", "iteration_limit", 9, 0.5, nil}, {"b", "converged", 3 + 1e-9, 0, nil}, {"a", "stalled", 4, 0, nil}, {"a", "skipped", 99, 0, nil},
	}
	answer := func(runs []ended) Answer {
		var results Results
		results.Expect("a", "b")
		for k, e := range runs {
			err := results.Add(Run{
				Instance: Instance{Problem: "hill", Start: fmt.Sprint(k)}, Solver: e.solver, Status: e.status, X: e.x,
				Figures: map[string]float64{"f": e.f, "constraint_norm": e.violation}, Conditions: Conditions{Maximize: true},
			})
			if err != nil {
				t.Fatal(err)
			}
		}
		return results.Answers()[0]
	}
	for range 2 {
		a := answer(all)
		minima := []Minimum{{F: 5, Runs: []int{1, 1}}, {F: 3 + 1e-9, Runs: []int{1, 1}}}
		if !slices.Equal(a.Best.X, point) || !a.Feasible || !a.Confirmed || !slices.Equal(a.Runs, []int{3, 3}) || !reflect.DeepEqual(a.Minima, minima) {
			t.Errorf("got %+v, with %+v", a, a.Best)
		}
		slices.Reverse(all)
	}
	if a := answer([]ended{{"a", "stalled", 9, 0.5, nil}, {"b", "stalled", 1, 0.1, nil}}); a.Feasible || a.Best.Solver != "b" {
		t.Errorf("with no feasible run, got %+v", a)
	}
	if a := answer([]ended{{"a", "stalled", 9, 0, nil}, {"b", "converged", 1, 0, nil}}); a.Confirmed || a.Best.Solver != "a" {
		t.Errorf("with an unfinished best, got %+v", a)
	}
	if a := answer([]ended{{"a", "error", 0, 0, nil}}); a.Best != nil {
		t.Errorf("with only an error, got %+v", a.Best)
	}
}

func TestPointWithABetterValueBesideItIsNoMinimum(t *testing.T) {
	var results Results
	if err := results.Add(oneInstance(ended(Converged, 27.2, 27.1, 232, "better_f", 7.0))[0][0]); err != nil {
		t.Fatal(err)
	}
	if a := results.Answers()[0]; a.Confirmed || len(a.Minima) > 0 {
		t.Errorf("got %+v", a)
	}
}
