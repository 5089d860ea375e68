package report

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
)

func shares(p *Profile, x float64) (all []float64) {
	for _, curve := range p.Curves {
		all = append(all, curve.At(x))
	}
	return all
}

func wantShares(t *testing.T, p *Profile, x float64, want ...float64) {
	t.Helper()
	if got := shares(p, x); !slices.Equal(got, want) {
		t.Errorf("at %g the shares are %v, want %v", x, got, want)
	}
}

func TestFailuresTiesAndZeros(t *testing.T) {
	c := costTable([]float64{inf, 1e9}, []float64{inf, inf}, []float64{7, 7}, []float64{0, 2}).compare(t, Options{})
	p := c.PerformanceProfile()
	wantShares(t, p, 1, 0.5, 0.5)
	wantShares(t, p, 3.9, 0.5, 0.5)
	wantShares(t, p, 4, 0.5, 0.75) // 2 over the floor
	wantShares(t, p, inf, 0.5, 0.75)
	if c.Unsolved != 1 || c.Cost(0, 0) != inf || c.Amount(3, 0) != 0 || c.Cost(3, 0) != 0.5 {
		t.Errorf("%d unsolved; a failure costs %v; zero costs %v", c.Unsolved, c.Cost(0, 0), c.Cost(3, 0))
	}
}

func TestHidingASolverRecomputesTheRatios(t *testing.T) {
	runs := costTable([]float64{2, 1.5, 1}, []float64{1, 1.2, 2}, []float64{1, 4, 2}, []float64{1, 5, 20}, []float64{2, 5, 20})
	wantShares(t, runs.compare(t, Options{}).PerformanceProfile(), 2, 1, 0.4, 0.6)
	wantShares(t, runs.compare(t, Options{Solvers: []string{"B", "C"}}).PerformanceProfile(), 2, 1, 0.6)
}

func TestOnlyInstancesThatAllHaveFinishedCount(t *testing.T) {
	runs := costTable([]float64{2, 1}, []float64{1, 9})
	var results Results
	results.Expect("A", "B")
	var taken []*Comparison
	for _, run := range []Run{runs[0][0], runs[1][0], runs[0][1], runs[1][1]} {
		c, err := results.Compare(Options{})
		if err := errors.Join(err, results.Add(run)); err != nil {
			t.Fatal(err)
		}
		taken = append(taken, c)
	}
	for k, want := range [][2]int{{0, 0}, {0, 1}, {0, 2}, {1, 1}} {
		if c := taken[k]; len(c.Instances) != want[0] || c.Unfinished != want[1] || strings.Contains(c.Verdict().Sentence, "no verdict") != (k < 3) {
			t.Errorf("after %d runs: %d finished, %d not: %s", k, len(c.Instances), c.Unfinished, c.Verdict().Sentence)
		}
	}
	wantShares(t, taken[3].PerformanceProfile(), 1, 0, 1)
}

func TestAComparisonCanBeReadWhileRunsAreAdded(t *testing.T) {
	runs := randomTable(rand.New(rand.NewPCG(1, 1)), 40, 3, 50)
	results, want := runs[:20].results(t), runs[:20].compare(t, Options{})
	c, err := results.Compare(Options{})
	if err != nil {
		t.Fatal(err)
	}
	var readers sync.WaitGroup
	for range 2 {
		readers.Go(func() {
			if !reflect.DeepEqual(c.Verdict(), want.Verdict()) || !reflect.DeepEqual(c.Run(19, 2), runs[19][2]) {
				t.Error("the snapshot changed")
			}
		})
	}
	for _, run := range slices.Concat(runs[20:]...) {
		if err := results.Add(run); err != nil {
			t.Error(err)
		}
	}
	readers.Wait()
}

func TestAStationaryPointAboveTheOptimumIsNotSolved(t *testing.T) {
	runs := costTable([]float64{0, 9})
	runs[0][0].Figures["f"] = 2 // the maximum of cos + cos, from a source that does not know the optimum
	runs[0][1].Figures["f"], runs[0][1].Figures["optimum"] = -2, -2
	c := runs.compare(t, Options{})
	wantShares(t, c.PerformanceProfile(), 1, 0, 1)
	if c.Outcome(0, 0) != Elsewhere || c.Pairwise()[0][1] != (Score{Higher: 1}) || !strings.Contains(c.Verdict().Warnings[0], "different minima") {
		t.Errorf("%v, %+v, %v", c.Outcome(0, 0), c.Pairwise()[0][1], c.Verdict().Warnings)
	}
}

func TestDataProfile(t *testing.T) {
	runs := costTable([]float64{inf, 1, 1}, []float64{1, 1, 1})
	for s := range runs[0] {
		runs[0][s].N = 4
	}
	runs[0][0].History = []Progress{{1, -10}, {10, -100}, {50, -110}} // it stalled, which does not matter
	runs[0][1].History = []Progress{{1, -10}, {5, -101}}
	runs[1][1].History, runs[1][1].Figures["c_evals"] = []Progress{{1, 0}}, 3
	for _, run := range slices.Concat(runs...) {
		delete(run.Figures, "f")
	}
	at := func(options Options, tolerance float64) *Profile {
		p, err := runs.compare(t, options).DataProfile(tolerance)
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
	wantShares(t, at(Options{}, 0.1), 1, 0, 1) // C has no history, and the constrained instance has no final values
	wantShares(t, at(Options{}, 0.1), 2, 1, 1) // at the very threshold
	wantShares(t, at(Options{}, 0.01), 9.9, 0, 0)
	wantShares(t, at(Options{}, 0.01), 10, 1, 0)
	wantShares(t, at(Options{Solvers: []string{"B"}}, 0.01), 1, 1) // the best value found is now its own
	runs[0][0].Figures["optimum"] = -210
	wantShares(t, at(Options{}, 0.1), inf, 0, 0)

	if _, err := runs.compare(t, Options{Solvers: []string{"C"}}).DataProfile(0.1); !errors.Is(err, ErrNoHistory) {
		t.Errorf("without histories: %v", err)
	}
	for _, tolerance := range []float64{0, 1, -1, math.NaN()} {
		if _, err := runs.compare(t, Options{}).DataProfile(tolerance); err == nil {
			t.Errorf("the tolerance %v was taken", tolerance)
		}
	}
}

func TestLargeProfilesAreThinnedFaithfully(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a few seconds under the race detector")
	}
	random, rows := rand.New(rand.NewPCG(7, 8)), make([][]float64, 18000)
	for i := range rows {
		for range 6 {
			rows[i] = append(rows[i], math.Round(1e6*math.Exp(random.NormFloat64())))
		}
	}
	runs := costTable(rows...)
	for i, row := range runs {
		for s := range row {
			row[s].Problem, row[s].N = fmt.Sprint(i%90), int64(i)
		}
	}
	p, widest := runs.compare(t, Options{}).PerformanceProfile(), 0.0
	for _, curve := range p.Curves {
		widest = max(widest, slices.Max(curve.Budgets))
	}
	for _, curve := range p.Curves {
		if steps := curve.Steps(); len(steps) > 257 || steps[0].X != 1 || steps[len(steps)-1].Share != 1 {
			t.Fatalf("%d steps, from %v to %v", len(steps), steps[0], steps[len(steps)-1])
		}
		// Whatever the exact curve reaches, the thinned one reaches within a 255th of the axis.
		for k, step := range curve.Steps()[1:] {
			if early := step.X / math.Pow(widest, 1.001/255); curve.At(early) > curve.Steps()[k].Share {
				t.Fatalf("at %v the curve is %v, but drawn at %v", early, curve.At(early), curve.Steps()[k].Share)
			}
		}
	}
}

func TestBySizeTakesOnlyProblemsWithSeveralSizes(t *testing.T) {
	runs := costTable([]float64{10, inf}, []float64{30, 3}, []float64{20, 4}, []float64{40, inf}, []float64{50, inf}, []float64{999, 999})
	for i, in := range []Instance{{Problem: "a", N: 100, Start: ""}, {Problem: "a", N: 10, Start: ""}, {Problem: "b", N: 10, Start: ""}, {Problem: "b", N: 100, Start: "x"}, {Problem: "b", N: 100, Start: "y"}, {Problem: "fixed", N: 10, Start: ""}} {
		runs[i][0].Instance, runs[i][1].Instance = in, in
	}
	if got, want := runs.compare(t, Options{}).BySize(), []SizeCosts{{10, 2, []float64{20, 3}}, {100, 3, []float64{40, inf}}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMeasures(t *testing.T) {
	runs := costTable([]float64{1, 1})
	runs[0][0].Figures = map[string]float64{"f": 1, "f_evals": 3, "g_evals": 4, "time": 0.002}
	runs[0][1].Figures = map[string]float64{"f": 1, "time": 0.006, "iterations": math.NaN()}
	if got, want := runs.results(t).Measures(), strings.Fields("evaluations f_evals g_evals time f"); !slices.Equal(got, want) {
		t.Errorf("the measures are %v, want %v", got, want)
	}
	if c := runs.compare(t, Options{}); c.Measure.Name != "time" || c.Measure.Floor != 0.001 || c.Ratio(0, 1) != 3 {
		t.Errorf("the measure that both have is %+v, with a ratio of %v", c.Measure, c.Ratio(0, 1))
	}
	if c := runs.compare(t, Options{Measure: "evaluations"}); c.Cost(0, 0) != 7 || c.Standings()[1].Place != 0 || len(c.Verdict().Tests) > 0 {
		t.Errorf("by evaluations: %v, %+v", c.Cost(0, 0), c.Standings())
	}
}

func TestMistakesAreRefused(t *testing.T) {
	runs := costTable([]float64{1, -1})
	results := runs.results(t)
	compare := func(options Options) error { _, err := results.Compare(options); return err }
	for want, err := range map[string]error{
		`did you mean "iterations"`:            compare(Options{Measure: "iteration"}),
		`no run has the measure "cpu_seconds"`: compare(Options{Measure: "cpu_seconds"}),
		`no solver "Z"`:                        compare(Options{Solvers: []string{"Z"}}),
		"named twice":                          compare(Options{Solvers: []string{"A", "A"}}),
		"B has iterations = -1 on p000":        compare(Options{}),
		"a run already of A on p000":           results.Add(runs[0][0]),
		"needs a problem":                      results.Add(Run{Solver: "A"}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
