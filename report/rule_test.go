package report

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/stoprule"
)

const usualStop = "gradient=1e-06 iterations=20000"

// ended describes a run by its status ("floor" for one at the floor), its start's f, its final f and its gradient.
func ended(status string, start, f, gradient float64, more ...any) Run {
	run := Run{Instance: Instance{Problem: "p"}, Status: status, Conditions: Conditions{Stop: usualStop}}
	if status == "floor" {
		run.Status, run.AtFloor = "stalled", true
	}
	run.Figures = map[string]float64{"start_f": start, "f": f, "gradient_norm": gradient, "f_evals": 5, "g_evals": 5}
	for pair := range slices.Chunk(more, 2) {
		run.Figures[pair[0].(string)] = pair[1].(float64)
	}
	return run
}

func oneInstance(runs ...Run) table {
	for s := range runs {
		runs[s].Solver = string(rune('A' + s))
	}
	return table{runs}
}

func outcomes(c *Comparison) string {
	var words []string
	for _, outcome := range c.outcomes {
		words = append(words, outcome.String())
	}
	return strings.Join(words, " ")
}

func warnings(c *Comparison) string { return strings.Join(c.Verdict().Warnings, " ") }

func TestWhatCountsAsSolved(t *testing.T) {
	byStep := ended(Converged, 1e5, 9e4, 3e4)
	byStep.Conditions.Stop = "step=0.0001"
	noisy := ended("stalled", 9, 1e-6, 1e-3)
	noisy.Conditions.Noise = "absolute=0.001"
	for name, test := range map[string]struct {
		runs          table
		want, warning string
	}{
		"two minima":            {oneInstance(ended(Converged, 9, 1, 0), ended(Converged, 9, 2, 0)), "solved elsewhere", "different minima"},
		"at the floor":          {oneInstance(ended("floor", 1e9, 7e6, 1e-3), ended("stalled", 1e9, 7e6, 38)), "solved failed", "rounding keeps the gradient"},
		"a stall far up":        {oneInstance(ended("stalled", 2e20, 1.6e6, 1)), "failed", ""},
		"a floor far up":        {oneInstance(ended("floor", 2e20, 1.6e6, 1), ended("floor", 2e20, 43, 1)), "elsewhere solved", "different minima"},
		"barely moved, alone":   {oneInstance(ended(Converged, 1e5, 1e5-1e-4, 3e4)), "elsewhere", ""},
		"stopped on its step":   {oneInstance(byStep), "solved", "may be no minimum"},
		"began at the minimum":  {oneInstance(ended(Converged, 0, 0, 0)), "solved", ""},
		"began near a minimum":  {oneInstance(ended(Converged, 43, 43, 1e-8)), "solved", ""},
		"began at a kink":       {oneInstance(ended(Converged, 3, 3, 1, "optimum", 3.0)), "solved", ""},
		"tiny, with an optimum": {oneInstance(ended(Converged, 1e-15, 1e-15, 1e-7, "optimum", 0.0)), "elsewhere", "relative_gradient"},
		"tiny, without":         {oneInstance(ended(Converged, 1e-15, 1e-15, 1e-7)), "elsewhere", "relative_gradient"},
		"tiny, and solved":      {oneInstance(ended(Converged, 1e-15, 1e-30, 1e-20, "optimum", 0.0)), "solved", ""},
		"a large offset":        {oneInstance(ended(Converged, 1e9+5, 1e9, 0), ended(Converged, 1e9+5, 1e9+1, 0)), "solved elsewhere", "different minima"},
		"a rounded optimum":     {oneInstance(ended(Converged, 85822.21, 85822.2016, 1e-7, "optimum", 85822.2)), "solved", ""},
		"beaten by a failure":   {oneInstance(ended(Converged, 9, 2, 0), ended("iteration_limit", 9, 1, 1)), "elsewhere failed", "did not converge"},
		"lower, but infeasible": {oneInstance(ended(Converged, 0, 2, 0, "c_evals", 4.0), ended("stalled", 0, 1, 1, "constraint_norm", 0.1)), "solved failed", ""},
		"began at a maximum":    {oneInstance(ended(Converged, 1, 1, 0, "better_f", -0.6)), "elsewhere", "short of a minimum"},
		"crawled, alone":        {oneInstance(ended(Converged, 27.2, 27.1, 232, "better_f", 7.0)), "elsewhere", "short of a minimum"},
		"short by a trifle":     {oneInstance(ended(Converged, 9, 2, 1, "better_f", 2-1e-6)), "solved", ""},
		"an estimate too low": {
			oneInstance(ended(Converged, 2, 2, 0, "c_evals", 1.0, "better_f", -1e6), ended(Converged, 2, -2, 0, "iterations", 9.0)),
			"elsewhere solved", "different minima",
		},
		"tiny, with constraints": {
			oneInstance(ended(Converged, 9e-9, 6.5e-9, 4e-9, "c_evals", 2.0), ended(Converged, 9e-9, 2e-9, 0)), "elsewhere solved", "relative_gradient",
		},
		"under noise":   {oneInstance(noisy), "failed", "--solved-by value"},
		"across a pole": {oneInstance(ended(Converged, 9, 2, 0), ended("unbounded", 9, -1e34, 1)), "solved failed", "unbounded"},
	} {
		// Maximising -f is the same problem.
		for _, maximize := range []bool{false, true} {
			c := test.runs.compare(t, Options{})
			if got := outcomes(c); got != test.want || !strings.Contains(warnings(c), test.warning) || test.warning == "" && warnings(c) != "" {
				t.Errorf("%s, maximised %v: %s; %s", name, maximize, got, warnings(c))
			}
			for s, run := range test.runs[0] {
				test.runs[0][s].Conditions.Maximize = true
				for _, name := range []string{"f", "start_f", "better_f", "optimum"} {
					if value, has := run.Figures[name]; has {
						run.Figures[name] = -value
					}
				}
			}
		}
	}
}

func TestAWrongDerivativeIsNotBlamedOnScale(t *testing.T) {
	for name, run := range map[string]Run{
		"stopped short": ended(Converged, 5.84, 0.25, 0, "better_f", 0.0),
		"tiny values":   ended(Converged, 1e-15, 1e-15, 1e-7),
	} {
		before := oneInstance(run, run).compare(t, Options{})
		if !strings.Contains(warnings(before), stoprule.BadScale) {
			t.Errorf("%s, with right derivatives: %s", name, warnings(before))
		}
		audited := run
		audited.Message = "|g| = 0 <= 1e-06; " + stoprule.WrongDerivative + ": that of f by variable 2"
		runs := oneInstance(run, audited)
		for _, solvers := range [][]string{nil, {"A"}} {
			got := warnings(runs.compare(t, Options{Solvers: solvers}))
			if !strings.Contains(got, stoprule.WrongDerivative) || strings.Contains(got, stoprule.BadScale) {
				t.Errorf("%s, comparing %v: %s", name, solvers, got)
			}
		}
		if after := runs.compare(t, Options{}); outcomes(after) != outcomes(before) || after.Verdict().Sentence != before.Verdict().Sentence {
			t.Errorf("%s: the message changed the outcomes to %s: %s", name, outcomes(after), after.Verdict().Sentence)
		}
	}
}

func TestScalingDownChangesNoOutcome(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 14))
	for range 300 {
		least, gap := random.Float64()*float64(random.IntN(2)), math.Pow(10, -9*random.Float64())
		at := func(scale float64) string {
			runs := oneInstance(ended(Converged, scale*(least+2), scale*least, 0), ended(Converged, scale*(least+2), scale*(least+gap), 0))
			return outcomes(runs.compare(t, Options{}))
		}
		if at(1) != at(0x1p-60) {
			t.Fatalf("%v above %v is %s, but %s when scaled", gap, least, at(1), at(0x1p-60))
		}
	}
}

func TestTheOtherRules(t *testing.T) {
	runs := oneInstance(ended(Converged, 9, 1, 0), ended(Converged, 9, 2, 0), ended("floor", 9, 1, 1), ended("evaluation_limit", 9, 1.001, 1))
	for rule, want := range map[Rule]string{
		"": "solved elsewhere solved failed", ByStop: "solved solved failed failed",
		ByOptimum: "solved solved failed failed", ByValue: "solved elsewhere solved solved",
	} {
		if got := outcomes(runs.compare(t, Options{SolvedBy: rule})); got != want {
			t.Errorf("%q: got %s, want %s", rule, got, want)
		}
	}
	if got := outcomes(runs.compare(t, Options{Solvers: []string{"B"}})); got != "elsewhere" {
		t.Errorf("with the better solvers left out, B is %s", got)
	}
	if _, err := runs.results(t).Compare(Options{SolvedBy: "bets"}); err == nil || !strings.Contains(err.Error(), `"best"`) {
		t.Errorf("an unknown rule: %v", err)
	}
}

func TestSolversWithoutDerivativesAreJudgedByValue(t *testing.T) {
	runs := oneInstance(ended("evaluation_limit", 9, 1, 1), ended("evaluation_limit", 9, 1.005, 1))
	runs[0][0].History = []Progress{{1, 9}, {60, 1.007}, {90, 1}}
	runs[0][1].History = []Progress{{1, 9}, {30, 1.005}}
	for _, run := range runs[0] {
		run.Figures["f_evals"], run.Figures["g_evals"], run.Figures["cpu_seconds"] = 100, 0, 2
	}
	if c := runs.compare(t, Options{}); c.SolvedBy != ByValue || c.Cost(0, 0) != 60 || c.Cost(0, 1) != 30 {
		t.Errorf("by %s the costs are %v and %v", c.SolvedBy, c.Cost(0, 0), c.Cost(0, 1))
	}
	if c := runs.compare(t, Options{Tolerance: 1e-5}); c.Cost(0, 0) != 90 || c.Cost(0, 1) != inf {
		t.Errorf("at 1e-5 the costs are %v and %v", c.Cost(0, 0), c.Cost(0, 1))
	}
	if c := runs.compare(t, Options{Measure: "cpu_seconds"}); c.Cost(0, 1) != 0.6 || !strings.Contains(warnings(c), "estimated") {
		t.Errorf("the time is %v; %s", c.Cost(0, 1), warnings(c))
	}
	runs[0][0].Figures["g_evals"] = 1
	if c := runs.compare(t, Options{}); c.SolvedBy != ByBest || !strings.Contains(warnings(c), "such as B") {
		t.Errorf("beside a gradient method: %s; %s", c.SolvedBy, warnings(c))
	}
}

func TestADataProfileWantsAFeasiblePoint(t *testing.T) {
	runs := oneInstance(ended(Converged, 0, 2, 0, "c_evals", 4.0), ended("stalled", 0, -5, 1, "constraint_norm", 0.1))
	runs[0][0].History, runs[0][1].History = []Progress{{1, 0}}, []Progress{{1, 0}, {2, -5}}
	p, err := runs.compare(t, Options{}).DataProfile(1e-3)
	if err != nil {
		t.Fatal(err)
	}
	wantShares(t, p, 9, 0, 0)
	wantShares(t, p, 10, 1, 0)
	wantShares(t, p, inf, 1, 0)
}

func TestRepeatsShareTheBestAndStartsDoNot(t *testing.T) {
	var runs table
	for k, f := range []float64{1, 2, 2, 2, 2, 2, 2, 2, 2, 2} {
		runs = append(runs, oneInstance(ended(Converged, 9, f, 0))[0])
		runs[k][0].Start, runs[k][0].Repeat = fmt.Sprint(k/2), 1+k%2
	}
	c := runs.compare(t, Options{})
	if s := c.Standings()[0]; !strings.HasPrefix(outcomes(c), "solved elsewhere solved solved") || s.BestOfAll != 1 || s.Multistart != 10 {
		t.Errorf("%s; %+v", outcomes(c), s)
	}
}

func TestCaveatsThatWithholdTheVerdict(t *testing.T) {
	for want, test := range map[string]struct {
		measure  string
		change   func(a, b *Run)
		withheld bool
	}{
		"The stop rules differ: A ran with " + usualStop: {"", func(_, b *Run) { b.Conditions.Stop = "gradient=0.01 iterations=20000" }, true},
		"No run reached its budget":                      {"", func(_, b *Run) { b.Conditions.Stop = "gradient=1e-06 iterations=50" }, false},
		"Run them with one budget": {"", func(_, b *Run) {
			b.Conditions.Stop, b.Status = "gradient=1e-06 iterations=50", "iteration_limit"
		}, true},
		"The stop rule of B is not recorded":   {"", func(_, b *Run) { b.Conditions.Stop = "" }, false},
		"was edited between":                   {"", func(a, b *Run) { a.Conditions.ProblemCode, b.Conditions.ProblemCode = "sha256=0a", "sha256=1b" }, true},
		"The noise differs":                    {"", func(_, b *Run) { b.Conditions.Noise = "relative=0.1" }, true},
		"began at different values":            {"", func(_, b *Run) { b.Figures["start_f"] = 8 }, true},
		"not compared for runs of B":           {"", func(_, b *Run) { delete(b.Figures, "f") }, false},
		"The times of B are those of":          {"cpu_seconds", func(_, b *Run) { b.Conditions.SolverIsProgram = true }, true},
		"The times of A are those of":          {"cpu_seconds", func(a, _ *Run) { a.Conditions.SolverIsProgram = true }, false},
		"Hessian product of A as one":          {"", func(a, _ *Run) { a.Figures["h_evals"] = 1 }, false},
		"by cpu_seconds A loses to B":          {"", func(a, _ *Run) { a.Figures["cpu_seconds"] = 9 }, false},
		"Time contradicts this ranking: by cp": {"", func(a, _ *Run) { a.Figures["cpu_seconds"], a.Figures["h_evals"] = 9, 1 }, true},
	} {
		var runs table
		for p := range 8 {
			row := oneInstance(ended(Converged, 9, 1, 0, "cpu_seconds", 1.0), ended(Converged, 9, 1, 0, "cpu_seconds", 2.0, "f_evals", 50.0))[0]
			row[0].Problem, row[1].Problem = fmt.Sprint(p), fmt.Sprint(p)
			test.change(&row[0], &row[1])
			runs = append(runs, row)
		}
		c := runs.compare(t, Options{Measure: test.measure})
		if v := c.Verdict(); !strings.Contains(warnings(c), want) || v.Withheld != test.withheld || strings.Contains(v.Sentence, "A beats B") == test.withheld {
			t.Errorf("want %q, got %q beside %q", want, v.Warnings, v.Sentence)
		}
	}
}

func TestShortRunsTimedOnceGiveNoVerdictByTime(t *testing.T) {
	for _, test := range []struct {
		measure        string
		seconds        float64
		once, withheld bool
	}{
		{"cpu_seconds", 1e-4, true, true}, {"cpu_seconds", 1e-4, false, false}, {"cpu_seconds", 0.02, true, false}, {"f_evals", 1e-4, true, false},
	} {
		var runs table
		for p := range 8 {
			row := oneInstance(
				ended(Converged, 9, 1, 0, "cpu_seconds", test.seconds), ended(Converged, 9, 1, 0, "cpu_seconds", 2*test.seconds, "f_evals", 50.0))[0]
			for s := range row {
				row[s].Problem, row[s].Conditions.TimedOnce = fmt.Sprint(p), test.once
			}
			runs = append(runs, row)
		}
		c := runs.compare(t, Options{Measure: test.measure})
		v := c.Verdict()
		if v.Withheld != test.withheld || strings.Contains(warnings(c), "timings: 5") != test.withheld || strings.Contains(v.Sentence, "A beats B") == test.withheld {
			t.Errorf("%+v: %q beside %q", test, v.Warnings, v.Sentence)
		}
	}
}

func TestTwoProblemsOfOneNameAreRefused(t *testing.T) {
	runs := oneInstance(ended(Converged, 9, 1, 0), ended(Converged, 9, 1, 0), ended(Converged, 9, 1, 0))[0]
	runs[0].Conditions.ProblemID, runs[2].Conditions.ProblemID = "0a", "1b"
	results := table{runs[:2]}.results(t)
	if err := results.Add(runs[2]); !errors.Is(err, ErrAmbiguousProblem) {
		t.Errorf("got %v", err)
	}
	runs[2].Parameters = "k=2"
	if err := results.Add(runs[2]); err != nil {
		t.Errorf("with other parameters: %v", err)
	}
}
