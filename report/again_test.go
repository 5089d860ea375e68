package report

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestALooserGradientCutsTheRun(t *testing.T) {
	runs := table{{{
		Instance: Instance{Problem: "p"}, Solver: "A", Status: "iteration_limit", Conditions: Conditions{Stop: "gradient=1e-08 iterations=100"},
		Figures:    map[string]float64{"f": 0, "gradient_norm": 1e-6, "iterations": 100, "f_evals": 200, "g_evals": 200, "h_evals": 0, "cpu_seconds": 8},
		Milestones: []Milestone{{5, 9, 0, 1, 1, 0}, {1e-2, 1e-4, 10, 20, 20, 0}, {1e-3, 1e-6, 50, 100, 100, 0}, {1e-6, 0, 100, 200, 200, 0}},
	}}}
	results := runs.results(t)
	for _, want := range []struct {
		gradient float64
		measure  string
		cost     float64
	}{{0.1, "iterations", 10}, {1e-3, "evaluations", 200}, {1e-3, "cpu_seconds", 4}, {3.2e-3, "iterations", 30}, {1e-7, "iterations", inf}, {0, "iterations", inf}} {
		c, err := results.Compare(Options{Gradient: want.gradient, Measure: want.measure})
		if err != nil || c.Cost(0, 0) != want.cost {
			t.Errorf("%+v: got %v, %v", want, c.Cost(0, 0), err)
		}
	}
	if all, err := results.StandingsByGradient(Options{}); err != nil || len(all) != 8 || all[5].Standings[0].Efficiency != 1 || all[6].Standings[0].Efficiency != 0 {
		t.Errorf("got %+v, %v", all, err)
	}
	if _, err := results.Compare(Options{Gradient: 1e-9}); !errors.Is(err, ErrNoMilestones) {
		t.Errorf("a tighter gradient gave %v", err)
	}
	runs[0][0].Milestones = nil
	if _, err := runs.results(t).Compare(Options{Gradient: 1e-3}); !errors.Is(err, ErrNoMilestones) {
		t.Errorf("a run without milestones gave %v", err)
	}
}

func TestWeightedSums(t *testing.T) {
	runs := costTable([]float64{1, 1})
	runs[0][0].Figures["f_evals"], runs[0][0].Figures["g_evals"] = 10, 5
	runs[0][1].Figures["f_evals"], runs[0][1].Figures["g_evals"] = 16, 1
	for measure, want := range map[string][2]float64{"f_evals + 3*g_evals": {25, 19}, "g_evals*1e+1+.5*iterations": {50.5, 10.5}} {
		if c := runs.compare(t, Options{Measure: measure}); c.Cost(0, 0) != want[0] || c.Cost(0, 1) != want[1] {
			t.Errorf("%s: got %v and %v", measure, c.Cost(0, 0), c.Cost(0, 1))
		}
	}
	for _, measure := range []string{"f_evals +", "f_evals + -1*g_evals", "0*f_evals", "f_evals*g_evals", "f_evals + g_eval", "f + f_evals"} {
		if _, err := runs.results(t).Compare(Options{Measure: measure}); err == nil {
			t.Errorf("%q was taken", measure)
		}
	}
}

func TestAReferenceIsCorrectedForItsOwnPairsAlone(t *testing.T) {
	// Seven clean wins have p = 1/64, which survives a correction for three pairs, and not one for six.
	var rows [][]float64
	for p := range 7 {
		rows = append(rows, []float64{10, 20 + float64(p), 40 + float64(p), 80 + float64(p)})
	}
	runs := costTable(rows...)
	if sentence := runs.compare(t, Options{}).Verdict().Sentence; strings.Contains(sentence, "beats") {
		t.Error(sentence)
	}
	verdict := runs.compare(t, Options{Reference: "B"}).Verdict()
	if want := "By iterations on 7 problems, B beats C and D (p ≤ 0.047), and loses to A (p ≤ 0.047)."; verdict.Sentence != want {
		t.Error(verdict.Sentence)
	}
	for _, test := range verdict.Tests {
		if test.Decided() != (test.A == 1 || test.B == 1) {
			t.Errorf("got %+v", test)
		}
	}
	if _, err := runs.results(t).Compare(Options{Reference: "B", Solvers: []string{"A", "C"}}); err == nil {
		t.Error("a reference that is not compared was taken")
	}
}

func TestGridsAreReadFromLabels(t *testing.T) {
	c := &Comparison{Solvers: []string{
		"cg", "my bfgs form=direct line_search=armijo(c1=0.1) w=[1 2]", "my bfgs form=direct line_search=armijo(c1=0.2) w=[1 3]", "cg beta=pr+", "cg beta=hs",
	}}
	want := "[{my bfgs form=direct line_search=armijo [line_search.c1 w] [1 2] [[0.1 [1 2]] [0.2 [1 3]]]} {cg [beta] [3 4] [[pr+] [hs]]}]"
	if got := fmt.Sprint(c.Grids()); got != want {
		t.Errorf("got %s", got)
	}
}

// Among settings that are equally good the winner's lead is luck, and must not show on the problems left out.
func TestTuningIsNotFlatteredByLuck(t *testing.T) {
	const tables, problems, settings = 200, 10, 12
	random := rand.New(rand.NewPCG(1, 2))
	var winner, heldOut, mean float64
	for range tables {
		rows := make([][]float64, problems)
		for p := range rows {
			for range settings {
				rows[p] = append(rows[p], float64(10+random.IntN(90)))
			}
		}
		runs := costTable(rows...)
		for _, row := range runs {
			for s := range row {
				row[s].Solver = fmt.Sprint("m k=", s)
			}
		}
		c := runs.compare(t, Options{})
		tuning, _ := c.CrossValidate(c.Grids()[0])
		winner, heldOut = winner+tuning.Efficiency/tables, heldOut+tuning.HeldOut/tables
		for _, s := range c.Standings() {
			mean += s.Efficiency / settings / tables
		}
	}
	if winner < mean+0.1 || heldOut < mean-0.03 || heldOut > mean+0.03 {
		t.Errorf("the settings have %.3f, the winner %.3f, and on the problems left out %.3f", mean, winner, heldOut)
	}
}
