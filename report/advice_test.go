package report

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/minimize"
)

// solvedRun is a real run of L-BFGS under the default stop rule.
func solvedRun(t *testing.T, objective string, start ...float64) Run {
	t.Helper()
	f, err := formula.Compile(objective, len(start), nil)
	if err != nil {
		t.Fatal(err)
	}
	result, err := minimize.Run(t.Context(), "lbfgs", f, start)
	if err != nil {
		t.Fatal(err)
	}
	run := ended(string(result.Status), result.StartF, result.F, result.GradientNorm)
	run.Message, run.AtFloor = result.Message, result.AtFloor
	return run
}

func TestTheWarningQuotesTheRuleThatASolverAdvised(t *testing.T) {
	run := solvedRun(t, "1e15*(exp(x[1]) - 3*x[1] + (x[2]^2 - 2)^2)", 0, 1)
	_, rule, _ := strings.Cut(warnings(oneInstance(run).compare(t, Options{})), "such as stop: ")
	rule, _, _ = strings.Cut(rule, "}")
	if !run.AtFloor || !strings.Contains(rule, "gradient") || !strings.Contains(run.Message, rule+"}") {
		t.Errorf("the warning quotes %q of the message %q", rule, run.Message)
	}
}

func TestTheWarningQuotesTheLoosestRule(t *testing.T) {
	var runs []Run
	for _, rule := range []string{"relative_gradient: 1e-9", "relative_gradient: 1e-5", "gradient: 10", "relative_gradient: 1e-10"} {
		run := ended("floor", 1e9, 7e6, 1e-3)
		run.Message = "stalled; the problem's scale defeats the stop rule: write stop: {" + rule + "}, or centre" // as stores hold it
		runs = append(runs, run)
	}
	if got := warnings(oneInstance(runs...).compare(t, Options{})); !strings.Contains(got, "stop: {relative_gradient: 1e-5}.") {
		t.Error(got)
	}
}

func TestRowsWithoutAStopRuleAreHeldToTheSolversDefault(t *testing.T) {
	for gradient, want := range map[float64]bool{minimize.DefaultGradient: true, 1.01 * minimize.DefaultGradient: false} {
		run := ended(Converged, 1e-7, 9e-8, gradient)
		run.Conditions.Stop = ""
		if got := warnings(oneInstance(run).compare(t, Options{})); strings.Contains(got, "values are so small") != want {
			t.Errorf("at a gradient of %g: %s", gradient, got)
		}
	}
}

func TestStatusesAreThoseOfRows(t *testing.T) {
	all := slices.Collect(maps.Values(statusNames))
	for _, name := range []string{Converged, statusSkipped, statusError} {
		if !slices.Contains(all, name) {
			t.Errorf("no row has the status %q", name)
		}
	}
}
