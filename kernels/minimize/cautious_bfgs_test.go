package minimize_test

import (
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/vec"
)

var cautiousProblems = map[string]struct {
	formula   string
	minimizer float64
}{
	"powell": {"sum(i=1..n/4, (x[4*i-3] + 10*x[4*i-2])^2 + 5*(x[4*i-1] - x[4*i])^2 + " +
		"(x[4*i-2] - 2*x[4*i-1])^4 + 10*(x[4*i-3] - x[4*i])^4)", 0},
	"rosenbrock": {"sum(i=1..n/2, 100*(x[2*i] - x[2*i-1]^2)^2 + (1 - x[2*i-1])^2)", 1},
	"wood": {"sum(i=1..n/4, 100*(x[4*i-2] - x[4*i-3]^2)^2 + (1 - x[4*i-3])^2 + 90*(x[4*i] - x[4*i-1]^2)^2 + " +
		"(1 - x[4*i-1])^2 + 10*(x[4*i-2] + x[4*i] - 2)^2 + 0.1*(x[4*i-2] - x[4*i])^2)", 1},
}

var cautiousStarts = map[string][]float64{
	"x0": {0, 0}, "x1": {1, 1}, "x2": {10, 10}, "x3": {100, 100},
	"x4": {-10, -10}, "x5": {-100, -100}, "x6": {0, 100}, "x7": {0, -100},
}

func TestCautiousProblemsHaveTheirCheckValues(t *testing.T) {
	for _, c := range []struct {
		name string
		x    []float64
		want float64
	}{{"powell", []float64{3, -1, 0, 1}, 215}, {"rosenbrock", []float64{-1.2, 1}, 24.2}, {"wood", []float64{-3, -1, -3, -1}, 19192}} {
		denseNear(t, c.name, []float64{denseFormula(t, cautiousProblems[c.name].formula, len(c.x)).Value(c.x)}, []float64{c.want}, 1e-14)
	}
}

// cautiousRow is a run of cautious or ordinary BFGS by an independent program. Its column check says what survives
// a change of rounding: `exact`, every count; `band`, convergence within a range of iterations; `none`, nothing.
type cautiousRow map[string]string

func (row cautiousRow) number(t *testing.T, column string) float64 {
	v, err := strconv.ParseFloat(row[column], 64)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func (row cautiousRow) run(t *testing.T, form string) minimize.Result {
	search := map[string]any{"rule": row["line_search"], "first": 1, "c1": row.number(t, "c1")}
	options := minimize.Options{"form": form, "scaling": "none", "safeguard": "none", "line_search": search}
	method := "bfgs"
	if row["line_search"] == "wolfe" {
		search["c2"] = row.number(t, "c2")
	} else if row["method"] == "bfgs" {
		options["skip_threshold"] = 1e-17
	}
	if row["method"] == "cautious" {
		method, options["epsilon"] = "cautious-bfgs", row.number(t, "eps")
		options["alpha_large"], options["alpha_small"] = row.number(t, "alpha_large_g"), row.number(t, "alpha_small_g")
	}
	n, known := int(row.number(t, "n")), cautiousProblems[row["problem"]]
	settings := minimize.Settings{Minimizer: slices.Repeat([]float64{known.minimizer}, n), Stop: minimize.Stop{Gradient: new(1e-6)}}
	if row["setting"] != "small-eps" {
		settings.Stop = minimize.Stop{Gradient: new(1e-5), Distance: new(1e-5)}
	}
	if row["status"] == "max_iter" {
		settings.Stop.Iterations = new(1000) // these froze long before
	}
	p := denseFormula(t, known.formula, n)
	result := runMethod(t, method, options, p, slices.Repeat(cautiousStarts[row["start"]], n/2), settings)

	g := make([]float64, n)
	p.Gradient(g, result.X)
	if stop := settings.Stop; result.Status == minimize.Converged &&
		!(vec.Norm(g) <= *stop.Gradient && (stop.Distance == nil || vec.Distance(result.X, settings.Minimizer) <= *stop.Distance)) {
		t.Errorf("converged at %v, which breaks the stop rule", result.X)
	}
	return result
}

func (row cautiousRow) check(t *testing.T, result minimize.Result) {
	counts := fmt.Sprint(result.Iterations, result.SkippedUpdates, result.FEvals, result.GEvals)
	switch want := row["iterations"] + " " + row["skipped"] + " " + row["f_evals"] + " " + row["g_evals"]; {
	case row["check"] == "none":
	case result.Status != minimize.Converged:
		t.Errorf("%s after %d iterations: %s", result.Status, result.Iterations, result.Message)
	case row["check"] == "exact" && counts != want:
		t.Errorf("iterations, skips, values and gradients are %s, want %s", counts, want)
	case float64(result.Iterations) < row.number(t, "test_lo") || float64(result.Iterations) > row.number(t, "test_hi"):
		t.Errorf("%d iterations, want %s to %s", result.Iterations, row["test_lo"], row["test_hi"])
	}
}

func TestCautiousBFGSReferenceRuns(t *testing.T) {
	file, err := os.Open("testdata/cautious-bfgs.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil || len(records) != 1+579 {
		t.Fatalf("read %d records: %v", len(records), err)
	}
	for line, record := range records[1:] {
		row := cautiousRow{}
		for i, column := range records[0] {
			row[column] = record[i]
		}
		if !testenv.Full() && (row["check"] == "none" || row["n"] == "100") {
			continue
		}
		for _, form := range []string{"inverse", "direct"} {
			t.Run(fmt.Sprintf("line%d/%s", line+2, form), func(t *testing.T) { row.check(t, row.run(t, form)) })
		}
	}
}

// A fixed threshold freezes the matrix on Powell's singular function, although that is convex. The cautious one
// shrinks with the gradient, and does not.
func TestFixedSkipThresholdFreezesTheMatrix(t *testing.T) {
	row := cautiousRow{
		"setting": "thesis", "method": "bfgs", "line_search": "armijo", "problem": "powell", "n": "4", "start": "x3",
		"c1": "0.1", "eps": "0.1", "alpha_large_g": "0.01", "alpha_small_g": "3",
	}
	if result := row.run(t, "inverse"); result.Status != minimize.IterationLimit || result.SkippedUpdates < 19000 {
		t.Errorf("bfgs: %s with %d skips", result.Status, result.SkippedUpdates)
	}
	row["method"] = "cautious"
	if result := row.run(t, "inverse"); result.Status != minimize.Converged || result.SkippedUpdates != 0 {
		t.Errorf("cautious-bfgs: %s with %d skips", result.Status, result.SkippedUpdates)
	}
}
