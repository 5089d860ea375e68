package problem_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

// reference holds what is known of an unconstrained problem from outside this code.
type reference struct {
	Name string
	// Reference gives f and |∇f| at the start and at start[i] + 0.1 sin(i), from 80-bit arithmetic.
	Reference []struct {
		N            int
		FStart       float64 `json:"f_start"`
		GnormStart   float64 `json:"gnorm_start"`
		FShifted     float64 `json:"f_shifted"`
		GnormShifted float64 `json:"gnorm_shifted"`
		Rtol         float64
	}
	// Scipy is where SciPy's L-BFGS-B ends.
	Scipy struct {
		N int
		F float64
	}
	// Published holds minima by n, cut to six digits or as formulas.
	Published map[int]string
	// Local is the value at another stationary point.
	Local string
	// Residuals are the terms whose squares add to f, each once or over the range I.
	Residuals []struct{ I, R string }
	// Cutest holds what differs in CUTEst's form.
	Cutest *struct {
		Formula string
		Start   problem.Point
	}
}

func readTestdata[T any](t *testing.T, name string, count int) []T {
	t.Helper()
	raw, err := os.ReadFile("testdata/" + name + ".json")
	if err != nil {
		t.Fatal(err)
	}
	var items []T
	if err := json.Unmarshal(raw, &items); err != nil || len(items) != count {
		t.Fatalf("%s: %d items, want %d; %v", name, len(items), count, err)
	}
	return items
}

func forEachReference(t *testing.T, check func(*testing.T, reference, *problem.Definition)) {
	for _, r := range slices.Concat(readTestdata[reference](t, "andrei", 93), readTestdata[reference](t, "mgh", 35)) {
		t.Run(r.Name, func(t *testing.T) { check(t, r, lookup(t, r.Name)) })
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func lookup(t *testing.T, name string) *problem.Definition {
	t.Helper()
	d, err := problem.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func standardStart(d *problem.Definition, n int) []float64 {
	return must(d.StartAt(n, problem.Start{}))
}

func shifted(x []float64) []float64 {
	x = slices.Clone(x)
	for i := range x {
		x[i] += 0.1 * math.Sin(float64(i+1))
	}
	return x
}

func valueAndNorm(p problem.Problem, x []float64) (f, norm float64) {
	grad := make([]float64, len(x))
	p.Gradient(grad, x)
	return p.Value(x), floats.Norm(grad, 2)
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.17g, want %.17g within %.1e", what, got, want, tolerance)
	}
}

func TestValuesAndGradients(t *testing.T) {
	forEachReference(t, func(t *testing.T, r reference, d *problem.Definition) {
		if len(r.Reference) == 0 {
			t.Fatal("no reference values")
		}
		for _, want := range r.Reference {
			p, start, at := must(d.Build(want.N)), standardStart(d, want.N), " at n = "+strconv.Itoa(want.N)
			f, norm := valueAndNorm(p, start)
			wantNear(t, "f"+at, f, want.FStart, want.Rtol*math.Abs(want.FStart))
			wantNear(t, "|g|"+at, norm, want.GnormStart, want.Rtol*want.GnormStart)
			f, norm = valueAndNorm(p, shifted(start))
			wantNear(t, "shifted f"+at, f, want.FShifted, want.Rtol*math.Abs(want.FShifted))
			wantNear(t, "shifted |g|"+at, norm, want.GnormShifted, want.Rtol*want.GnormShifted)
		}
	})
}

func TestSquaredResidualsAddToTheObjective(t *testing.T) {
	for _, r := range readTestdata[reference](t, "mgh", 35) {
		d := lookup(t, r.Name)
		n := d.Size.Default()
		var rows []string
		for _, residual := range r.Residuals {
			if residual.I != "" {
				residual.R = "for i=" + residual.I + ": " + residual.R
			}
			rows = append(rows, residual.R)
		}
		system := must(formula.CompileConstraints(rows, n, d.Data))
		x, residuals := shifted(standardStart(d, n)), make([]float64, system.NumConstraints())
		system.Constraints(residuals, x)
		want := floats.Dot(residuals, residuals)
		wantNear(t, r.Name, must(d.Build(n)).Value(x), want, 1e-12*want)
	}
}

func TestOptimaAgreeWithThePublishedAndWithSciPy(t *testing.T) {
	forEachReference(t, func(t *testing.T, r reference, d *problem.Definition) {
		for n, text := range r.Published {
			optimum, known, err := d.OptimumAt(n)
			published := must(formula.Scalar(text, n, nil))
			if !known || optimum < published || optimum > published*(1+1e-5) {
				t.Errorf("n = %d: the optimum is %v (%v), and the published one %v", n, optimum, err, published)
			}
		}
		if optimum, known, err := d.OptimumAt(r.Scipy.N); err != nil || known && r.Scipy.F < optimum-1e-9*math.Abs(optimum) {
			t.Errorf("SciPy went down to %v, below the optimum %v; %v", r.Scipy.F, optimum, err)
		}
	})
}

// reaches reports whether a descent from some start ends at the value, and fails if one goes below floor.
func reaches(t *testing.T, d *problem.Definition, n int, value, tolerance, floor float64, starts ...problem.Start) bool {
	p := must(d.Build(n))
	for replicate := range 40 {
		starts = append(starts, problem.Start{Perturb: float64(replicate) / 20, Replicate: replicate})
	}
	for _, start := range starts {
		for _, method := range []string{"lbfgs", "levenberg-marquardt"} {
			settings := minimize.Settings{Stop: minimize.Stop{Gradient: new(1e-13), Iterations: new(2000)}}
			f := must(must(minimize.New(method, nil)).Solve(t.Context(), p, must(d.StartAt(n, start)), settings)).F
			if f < floor {
				t.Errorf("n = %d: %s reaches %v, below the optimum %v", n, method, f, value)
			}
			if math.Abs(f-value) <= tolerance {
				return true
			}
		}
	}
	return false
}

func from(values ...float64) problem.Start {
	return problem.Start{Point: problem.Point{Repeat: values}}
}

func TestEveryOptimumIsAttained(t *testing.T) {
	// From near the standard start these two end at their local minimum.
	near := map[string][]problem.Start{"freudenstein-roth": {from(6, 3)}, "extended-freudenstein-roth": {from(6, 3)}}
	for _, d := range problem.Catalogue() {
		if len(d.SubjectTo) > 0 {
			continue
		}
		sizes := []int{d.Size.Fit(6)}
		for n := range d.OptimumByN {
			sizes = append(sizes, n)
		}
		for _, n := range sizes {
			optimum, known, err := d.OptimumAt(n)
			tolerance := 1e-8*math.Abs(optimum) + 1e-14
			if err != nil || known && !reaches(t, d, n, optimum, tolerance, optimum-tolerance, near[d.Name]...) {
				t.Errorf("%s at n = %d: nothing reaches the optimum %v; %v", d.Name, n, optimum, err)
			}
		}
	}
}

func TestOtherStationaryValuesAreAttained(t *testing.T) {
	// These lie where descent from near the standard start does not lead; the first two are limits at infinity.
	near := map[string][]problem.Start{
		"bard":                {from(0.84, -1e9, -1e9)},
		"kowalik-osborne":     {from(1e6, -14.07, -1e8, -1e8)},
		"brown-almost-linear": {from(0, 0, 0, 0, 0, 7)},
	}
	forEachReference(t, func(t *testing.T, r reference, d *problem.Definition) {
		if r.Local == "" {
			return
		}
		n := d.Size.Fit(6)
		value := must(formula.Scalar(r.Local, n, nil))
		if !reaches(t, d, n, value, 1e-5*math.Abs(value), math.Inf(-1), near[r.Name]...) {
			t.Errorf("nothing reaches %v", value)
		}
	})
}

func TestMinimizersAreStationaryAndGiveTheOptimum(t *testing.T) {
	checked := 0
	for _, d := range problem.Catalogue() {
		for _, n := range []int{d.Size.Fit(12), d.Size.Fit(1200)} {
			if x := must(d.MinimizerAt(n)); x != nil && len(d.SubjectTo) == 0 {
				optimum, _, _ := d.OptimumAt(n)
				f, norm := valueAndNorm(must(d.Build(n)), x)
				wantNear(t, d.Name+": f", f, optimum, 1e-12*optimum+1e-20)
				wantNear(t, d.Name+": |g|", norm, 0, 1e-9)
				checked++
			}
		}
	}
	if checked < 2*18 {
		t.Errorf("checked %d minimisers", checked)
	}
}

// The manual warns of each of these, and gives CUTEst's form for users to copy.
func TestCUTEstVariantsDifferAndAreInTheManual(t *testing.T) {
	manual := string(must(os.ReadFile("../../docs/reference/problems.md")))
	twins := map[string]string{"fletchcr": "generalized-rosenbrock", "power": "oren"}
	forEachReference(t, func(t *testing.T, r reference, d *problem.Definition) {
		if r.Cutest == nil {
			return
		}
		const n = 24
		variant := *d
		if r.Cutest.Formula != "" {
			variant.Minimize = r.Cutest.Formula
		} else {
			variant.Start = r.Cutest.Start
		}
		x := shifted(standardStart(&variant, n))
		f := must(variant.Build(n)).Value(x)
		if f == must(d.Build(n)).Value(shifted(standardStart(d, n))) {
			t.Error("the variant is no different")
		}
		if twin := twins[r.Name]; twin != "" {
			wantNear(t, twin, must(lookup(t, twin).Build(n)).Value(x), f, 1e-14*f)
		}
		if !strings.Contains(manual, "| `"+r.Name+"` | ") || !strings.Contains(manual, r.Cutest.Formula) {
			t.Error("docs/reference/problems.md lacks the variant")
		}
	})
}

// The figures are those of the epsilon-descent experiments.
func TestOrenAndPen1(t *testing.T) {
	oren, pen1 := lookup(t, "oren"), lookup(t, "pen1")
	f, norm := valueAndNorm(must(oren.Build(10)), standardStart(oren, 10))
	wantNear(t, "oren: f", f, 3025, 0)
	wantNear(t, "oren: |g|", norm, 4316.711711, 1e-6)
	f, norm = valueAndNorm(must(pen1.Build(50)), standardStart(pen1, 50))
	wantNear(t, "pen1: f", f, 102.4750625, 1e-12)
	wantNear(t, "pen1: |g|", norm, 21.018564, 1e-6)
	for n, want := range map[int][2]float64{
		50: {0.9220663629, 2.0896171414}, 100: {0.8691290857, 7.3810833886}, 1000: {0.5898500438, 289.0995530743},
		3000: {0.4507472225, 1276.2447693232}, 10000: {0.3234397720, 5671.2083802864},
	} {
		optimum, _, _ := pen1.OptimumAt(n)
		wantNear(t, "pen1: minimiser", must(pen1.MinimizerAt(n))[n-1], want[0], 1e-10)
		wantNear(t, "pen1: minimum", optimum, want[1], 1e-10)
	}
}
