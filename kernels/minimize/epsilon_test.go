package minimize_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

// thesisSearches are the settings that reproduce the tables of the epsilon-descent thesis, whose program held two of
// its constants in single precision.
var thesisSearches = map[string]map[string]any{
	"armijo-two-way":      {"rule": "armijo", "c1": 0.2, "expand": true},
	"backtrack-0.7":       {"rule": "armijo", "c1": 0.3, "shrink": float32(0.7)},
	"backtrack-0.7-loose": {"rule": "armijo", "shrink": float32(0.7)},
	"backtrack-0.095":     {"rule": "armijo", "c1": 0.3, "shrink": float32(0.095)},
	"goldstein-0.02":      {"rule": "goldstein", "first": 0.02, "c1": 0.3, "grow": 10},
	"wolfe-0.02":          {"rule": "wolfe", "first": 0.02, "c1": 0.3, "c2": 0.7, "grow": 10},
	"dichotomy-0.01":      {"rule": "dichotomy", "interval": []any{0, 0.01}, "offset": 1e-3, "length": 0, "halvings": 40},
}

func thesisSolver(method, search string) (string, minimize.Options) {
	options := minimize.Options{"line_search": thesisSearches[search]}
	switch method {
	case "steepest":
		return "gradient", options
	case "eps-wynn", "eps-wynn-unguarded":
		options["form"], options["guard"] = "wynn", method == "eps-wynn"
	}
	return "epsilon", options
}

// thesisTrigonometric has the gradient that the thesis's program used, which leaves out the cross terms.
func thesisTrigonometric(n int) problem.Problem {
	each := func(x []float64, use func(i int, residual float64)) {
		cosines := 0.0
		for _, xi := range x {
			cosines += math.Cos(xi)
		}
		for i, xi := range x {
			use(i, float64(n)+float64(i+1)*(1-math.Cos(xi))-math.Sin(xi)-cosines)
		}
	}
	return plainFunction{n,
		func(x []float64) (f float64) {
			each(x, func(_ int, r float64) { f += r * r })
			return f
		},
		func(g, x []float64) {
			each(x, func(i int, r float64) { g[i] = 2 * r * (float64(i+2)*math.Sin(x[i]) - math.Cos(x[i])) })
		},
	}
}

func thesisProblem(t *testing.T, name string, n int, start string) (problem.Problem, []float64) {
	t.Helper()
	listed := map[string]string{"rosenbrock-extended": "extended-rosenbrock", "trigonometric-diagonal-gradient": "trigonometric"}[name]
	if listed == "" {
		listed = name
	}
	definition, err := problem.Lookup(listed)
	if err != nil {
		t.Fatal(err)
	}
	x, err := definition.StartAt(n, map[string]problem.Start{"-1 1": {Point: problem.Point{Repeat: []float64{-1, 1}}}, "1/(5n)": {Scale: new(0.2)}}[start])
	if err != nil {
		t.Fatal(err)
	}
	if name == "trigonometric-diagonal-gradient" {
		return thesisTrigonometric(n), x
	}
	p, err := definition.Build(n)
	if err != nil {
		t.Fatal(err)
	}
	return p, x
}

// thesisRow is a row of the tables, as an independent program with sums from left to right computed it.
type thesisRow map[string]string

func (row thesisRow) number(column string) float64 {
	x, err := strconv.ParseFloat(row[column], 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

func (row thesisRow) want(t *testing.T, column string, got, relative float64) {
	t.Helper()
	if want := row.number(column); row[column] != "" && !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %.9g, want %.9g", column, got, want)
	}
}

func (row thesisRow) check(t *testing.T) {
	p, start := thesisProblem(t, row["problem"], int(row.number("n")), row["start"])
	method, options := thesisSolver(row["method"], row["line_search"])
	if row["count_unit"] == "iterate" {
		steps := int(row.number("run_count")) - 1
		got := runMethod(t, method, options, p, start, tracedFor(steps)).Trace[steps]
		for column, value := range map[string]float64{"f": got.F, "gnorm": got.GradientNorm, "step": got.Step, "x1": got.X[0], "x2": got.X[1]} {
			row.want(t, "run_"+column, value, 1e-6)
		}
		return
	}
	got := runMethod(t, method, options, p, start, minimize.Settings{Stop: minimize.Stop{Gradient: new(1e-5)}})
	count := float64(got.Iterations)
	if method == "epsilon" && row["count_unit"] == "steps" {
		count = got.Counters["gradient_steps"]
	}
	if got.Status != minimize.Converged {
		t.Fatalf("%s: %s", got.Status, got.Message)
	}
	switch row["test"] {
	case "band":
		if lo, hi := row.number("count_min")/2, 2*row.number("count_max"); !(lo <= count && count <= hi) {
			t.Errorf("count %g, want %g to %g", count, lo, hi)
		}
	case "values":
		row.want(t, "run_f", got.F, 0.02)
		row.want(t, "run_gnorm", got.GradientNorm, 0.02)
		fallthrough
	default:
		row.want(t, "run_count", count, 0)
	}
}

func TestEpsilonDescentThesisTables(t *testing.T) {
	file, err := os.Open("testdata/epsilon-descent.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil || len(records) != 104 {
		t.Fatalf("%d records, %v", len(records), err)
	}
	for _, record := range records[1:] {
		row := thesisRow{}
		for i, column := range records[0] {
			row[column] = record[i]
		}
		// The rows marked none have unknown settings, or end by an accident of rounding.
		if row["test"] != "none" && (!testing.Short() || row.number("n") <= 100) {
			t.Run(fmt.Sprint(row["table"], " ", row["problem"], " n=", row["n"], " ", row["run_count"]), row.check)
		}
	}
}

func TestEpsilonRefusesAnExtrapolationThatRaisesF(t *testing.T) {
	p, start := thesisProblem(t, "oren", 2, "")
	s, last, e := []float64{0.625, 0.25}, []float64{0.302734375, -0.0078125}, []float64{-5.0 / 3, -1.0 / 7}
	search := thesisSearches["armijo-two-way"]
	plain := runMethod(t, "gradient", minimize.Options{"line_search": search}, p, start, tracedFor(2))
	wantIterates(t, plain, 0, s, last)
	for _, form := range []string{"cordellier", "wynn"} {
		guarded := runMethod(t, "epsilon", minimize.Options{"form": form, "line_search": search}, p, start, tracedFor(1))
		wantIterates(t, guarded, 0, last)
		if guarded.FEvals != plain.FEvals+1 || guarded.GEvals != plain.GEvals || math.Abs(guarded.F-8.421764e-3) > 1e-9 {
			t.Errorf("%s: f = %g after %d values and %d gradients", form, guarded.F, guarded.FEvals, guarded.GEvals)
		}
		unguarded := runMethod(t, "epsilon", minimize.Options{"form": form, "guard": false, "line_search": search}, p, start, tracedFor(1))
		wantIterates(t, unguarded, 1e-14, e)
		if f := unguarded.Trace[1].F; math.Abs(f-7.944473) > 1e-6 {
			t.Errorf("%s: f(e) = %g", form, f)
		}
	}
}

func TestEpsilonCycleCounts(t *testing.T) {
	for _, c := range []struct {
		problem, start, method, search string
		n, cycles                      int
	}{
		{"oren", "", "eps-cordellier", "armijo-two-way", 2, 3}, {"oren", "", "eps-wynn", "armijo-two-way", 2, 3},
		{"oren", "", "eps-cordellier", "armijo-two-way", 10, 5}, {"oren", "", "eps-wynn", "armijo-two-way", 10, 5},
		{"oren", "", "eps-cordellier", "armijo-two-way", 100, 14}, {"oren", "", "eps-wynn", "armijo-two-way", 100, 14},
		{"rosenbrock-extended", "-1 1", "eps-wynn", "backtrack-0.7-loose", 2, 27},
		// The first step lands on the minimiser, so the cycle must end at s.
		{"rosenbrock-extended", "-1 1", "eps-cordellier", "armijo-two-way", 2, 1},
	} {
		p, start := thesisProblem(t, c.problem, c.n, c.start)
		method, options := thesisSolver(c.method, c.search)
		got := runMethod(t, method, options, p, start, minimize.Settings{Stop: minimize.Stop{Gradient: new(1e-5)}})
		if got.Status != minimize.Converged || got.Iterations != c.cycles {
			t.Errorf("%v: %s after %d cycles", c, got.Status, got.Iterations)
		}
	}
}

func TestUnguardedEpsilonNeedNotConverge(t *testing.T) {
	method, options := thesisSolver("eps-wynn-unguarded", "armijo-two-way")
	stop := minimize.Stop{Gradient: new(1e-5), Iterations: new(2000)}
	if got := runMethod(t, method, options, bananaValley, []float64{-1.2, 1}, minimize.Settings{Stop: stop}); got.Status != minimize.IterationLimit {
		t.Errorf("%s after %d cycles", got.Status, got.Iterations)
	}
}

// With a fixed step on a diagonal quadratic each coordinate is a geometric sequence, on which Aitken's process is exact.
func TestEpsilonIsExactOnGeometricSequences(t *testing.T) {
	got := runMethod(t, "epsilon", fixedStep(0.01), bowlWithSpectrum([]float64{1, 7, 50}, nil), []float64{1, -2, 3}, tracedFor(1))
	wantIterates(t, got, 1e-11, []float64{0, 0, 0})
	if got.GEvals != 3 || got.Counters["extrapolations"] != 1 {
		t.Errorf("%d gradients, want those at r, s and e; counters %v", got.GEvals, got.Counters)
	}
}

func TestEpsilonIsSteepestDescentWhenACoordinateNeverMoves(t *testing.T) {
	q, start := bowlWithSpectrum([]float64{1, 7, 50}, nil), []float64{1, 0, 3}
	plain := runMethod(t, "gradient", stepRule("armijo"), q, start, tracedFor(6)).Trace
	for _, form := range []string{"cordellier", "wynn"} {
		got := runMethod(t, "epsilon", minimize.Options{"form": form, "line_search": "armijo"}, q, start, tracedFor(3))
		wantIterates(t, got, 0, plain[2].X, plain[4].X, plain[6].X)
		if got.Counters["undefined_extrapolations"] != 3 {
			t.Errorf("%s: counters %v", form, got.Counters)
		}
	}
}

func TestEpsilonCycleGainsAtLeastAsMuchAsTwoSteps(t *testing.T) {
	for _, rule := range []string{"armijo", "goldstein", "wolfe", "strong-wolfe", "exact", "golden"} {
		forRandomBowls(func(q bowl, _ float64, start []float64) {
			trace := runMethod(t, "epsilon", stepRule(rule), q, start, tracedFor(3)).Trace
			for k, now := range trace[1:] {
				if plain := runMethod(t, "gradient", stepRule(rule), q, trace[k].X, tracedFor(2)); now.F > plain.F {
					t.Errorf("%s: cycle %d reached %g, and two steps %g", rule, k+1, now.F, plain.F)
				}
			}
		})
	}
}
