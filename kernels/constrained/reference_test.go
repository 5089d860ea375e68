package constrained

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/vec"
)

func TestEveryMethodSolvesEveryProblem(t *testing.T) {
	set := equalitySet(t)
	if len(set) != 30 {
		t.Fatalf("%d problems, want 30", len(set))
	}
	forEach(t, allMethods, func(t *testing.T, o Options) {
		for _, p := range set {
			p.solve(t, o)
		}
	})
}

// testdata/counts.csv comes from an independent implementation. Long runs feel rounding, so the margin is this: 97% of
// the runs agree in all twelve counters, and every run in its iterations to within 1 or 10%. Only QNR3 with the partition
// on BT7 may be shorter: the reference crawls for 109 iterations, where the infeasibility test steps in.
func TestCountsAgreeWithTheReference(t *testing.T) {
	file, err := os.Open("testdata/counts.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil || len(rows) != 321 {
		t.Fatalf("%d rows, error %v", len(rows), err)
	}
	problems := map[string]instance{"CTRL100": controlInstance(100), "CTRL900": controlInstance(900)}
	for _, p := range equalitySet(t) {
		problems[p.name] = p
	}
	runs, identical := 0, 0
	for _, row := range rows[1:] {
		name, method, basis := row[0], Method(row[1]), Basis(row[2])
		if testing.Short() && name == "CTRL900" && method == SQP {
			continue
		}
		var want []float64
		for _, cell := range row[3:] {
			value, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				t.Fatal(err)
			}
			want = append(want, value)
		}
		it := problems[name].solve(t, optionsFor(method, basis))
		c := it.Counters()
		got := []int{
			c.Iterations, c.FEvals, c.CEvals, c.Linearisations, c.Restorations, c.Updates,
			c.SkippedCurvature, c.SkippedCriterion, c.UnitSteps, c.BasisChanges, c.Resets, c.Rescues,
		}
		if runs++; slices.EqualFunc(got, want[:len(got)], func(a int, b float64) bool { return float64(a) == b }) {
			identical++
		} else {
			t.Logf("%v: counted %v, reference %v", row[:3], got, want[:len(got)])
		}
		excess, margin := float64(c.Iterations)-want[0], max(1, 0.1*want[0])
		if crawl := name == "BT7" && method == QNR3 && basis == Partition; excess > margin || excess < -margin && !crawl {
			t.Errorf("%v: %d iterations, reference %v", row[:3], c.Iterations, want[0])
		}
		if f := want[len(got)]; math.Abs(it.F()-f) > 1e-7*max(1, math.Abs(f)) {
			t.Errorf("%v: f = %.10g, reference %.10g", row[:3], it.F(), f)
		}
	}
	t.Logf("%d of %d runs agree in every counter", identical, runs)
	if 100*identical < 97*runs {
		t.Error("want 97%")
	}
}

func TestMaratosEffect(t *testing.T) {
	p := catalogued(t, "MARATOS2")
	stepLengths := func(o Options) (rhos []float64) {
		it := p.begin(t, o)
		finish(it, iterationLimit, func() { rhos = append(rhos, it.StepLength()) })
		return rhos
	}
	for _, method := range []Method{SQP, RQN} {
		o := DefaultOptions(method)
		o.Additions.Correction = false
		near(t, string(method)+" uncorrected: first ρ", stepLengths(o)[:4], []float64{0.25, 0.25, 0.25, 0.5}, 0)
	}
	for _, method := range []Method{QNR1, QNR2, QNR3} {
		if rhos := stepLengths(DefaultOptions(method)); slices.Min(rhos) != 1 {
			t.Errorf("%s: ρ = %v, want 1 throughout", method, rhos)
		}
	}
	corrected := []float64{1.0065757389, 0.0035923425}
	for method, want := range map[Method][]float64{QNR1: {1.0039464022, 0.0532056977}, QNR2: corrected, QNR3: corrected, SQP: corrected} {
		near(t, string(method)+": first iterate", p.path(t, DefaultOptions(method))[0], want, 1e-10)
	}

	it := p.begin(t, DefaultOptions(QNR2))
	f, violation := it.F(), it.ConstraintNorm()
	finish(it, 1, nil)
	tangent := reducedOf(it.model).t
	near(t, "first p and t", append([]float64{it.penalty.weight}, tangent...), []float64{1.5712087191, 0.2298488471, -0.4207354924}, 1e-10)
	x, c := slices.Clone(p.start), make([]float64, 1)
	vec.Axpy(x, 1, tangent)
	if p.model.Constraints(c, x); !(p.model.Value(x) > f && math.Abs(c[0]) > violation) {
		t.Error("the bare tangent step should raise both f and |c|")
	}
}

func TestThirdIterateOnHS77(t *testing.T) {
	sqp := []float64{1.0301082476, 1.3444030094, 1.4078200176, 1.4350662606, 0.6070610131}
	want := map[Basis]map[Method][]float64{
		Orthogonal: {
			SQP:  sqp,
			RQN:  {1.4522718546, 1.7372749190, 1.5174999243, 1.2144605647, 0.9420692646},
			QNR1: {1.4746881759, 1.7476411820, 1.5303414640, 1.2100289327, 1.0139689032},
			QNR2: {1.4464816066, 1.7595545353, 1.5229512413, 1.2281173193, 0.9553990992},
			QNR3: {1.4431953657, 1.7542826350, 1.5100921525, 1.2132493010, 0.9077037908},
		},
		Partition: {
			SQP:  sqp,
			RQN:  {1.3323768930, 1.6264064158, 1.4207096700, 1.3931620262, 1.1089119687},
			QNR1: {1.3206004109, 1.6473466462, 1.4144310261, 1.4186430762, 1.0564346611},
			QNR2: {1.3192692988, 1.6668815342, 1.4205556617, 1.4335104367, 1.0943080735},
			QNR3: {1.3339387487, 1.6425852134, 1.4152888403, 1.3905831886, 1.0295333934},
		},
	}
	p := catalogued(t, "HS77")
	forEach(t, allMethods, func(t *testing.T, o Options) {
		it := p.begin(t, o)
		if o.Basis == Partition {
			move := make([]float64, 5)
			it.at.restoration(move, it.y.c)
			if move[0] == 0 || move[2] == 0 || move[1] != 0 || move[3] != 0 || move[4] != 0 {
				t.Errorf("the first restoration is %v: want x[1] and x[3] basic", move)
			}
		}
		rhos, wantRhos := []float64{}, []float64{1, 1, 1}
		finish(it, 3, func() { rhos = append(rhos, it.StepLength()) })
		if o.Method == SQP {
			wantRhos[0] = 0.25
		}
		near(t, "ρ", rhos, wantRhos, 0)
		near(t, "third iterate", it.X(), want[o.Basis][o.Method], 1e-8)
	})
}

func TestControlFamily(t *testing.T) {
	for _, size := range []struct {
		m          int
		start      float64
		parameters []float64
	}{
		{30, 61.1022943489, []float64{0.376081, 1.947691, -0.336998}},
		{100, 61.1023801836, []float64{0.376148, 1.947584, -0.336181}},
		{900, 61.1023809523, []float64{0.376155, 1.947572, -0.336097}},
		{9000, 61.1023809524, []float64{0.376155, 1.947572, -0.336096}},
		{90000, 61.1023809524, []float64{0.376155, 1.947572, -0.336096}},
	} {
		if !testenv.Full() && size.m > 900 {
			break
		}
		p := controlInstance(size.m)
		near(t, "f at the start", []float64{p.model.Value(p.start)}, []float64{size.start}, 1e-9)
		for _, basis := range allBases {
			it := p.solve(t, optionsFor(QNR2, basis))
			near(t, "f", []float64{it.F()}, []float64{p.optimum}, 2e-11)
			near(t, "q", it.X()[size.m:], size.parameters, 2e-6)
			if got := it.Counters().Iterations; basis == Partition && size.m >= 100 && got != 32 {
				t.Errorf("m = %d: %d iterations with the states basic, want 32 at every size", size.m, got)
			}
		}
	}
}

// tally runs the problems and returns their total of iterations and how many were solved.
func tally(t *testing.T, set []instance, o Options) (iterations, solved int) {
	for _, p := range set {
		it := p.run(t, o)
		if iterations += it.Counters().Iterations; p.solvedBy(it) {
			solved++
		}
	}
	return iterations, solved
}

func TestAStrictCriterionIsHarmful(t *testing.T) {
	set := equalitySet(t)
	for basis, totals := range map[Basis]map[float64]float64{
		Orthogonal: {0.1: 747, 1: 424, 100: 418, 1e300: 419},
		Partition:  {0.1: 536, 1: 475, 100: 462, 1e300: 460},
	} {
		for criterion, want := range totals {
			o := optionsFor(QNR2, basis)
			o.Criterion, o.Additions.InfeasibilityTest = criterion, false // the reference has no such test
			got, _ := tally(t, set, o)
			near(t, string(basis)+" iterations at μ₀ = "+strconv.FormatFloat(criterion, 'g', -1, 64), []float64{float64(got)}, []float64{want}, 0.02*want)
		}
	}
}

// The runs that fail wander for hundreds of iterations, so rounding decides one of them either way.
func TestThePapersAlgorithmsSolveMostProblems(t *testing.T) {
	set := equalitySet(t)
	want := map[Method]map[Basis]int{QNR1: {Orthogonal: 29, Partition: 27}, QNR2: {Orthogonal: 28, Partition: 27}}
	forEach(t, []Method{QNR1, QNR2}, func(t *testing.T, o Options) {
		o.Additions = Additions{}
		if _, solved := tally(t, set, o); solved == len(set) || max(solved-want[o.Method][o.Basis], want[o.Method][o.Basis]-solved) > 1 {
			t.Errorf("solved %d, want %d give or take one, and not all", solved, want[o.Method][o.Basis])
		}
	})
}

func TestAdditionsHelpFromPerturbedStarts(t *testing.T) {
	random := rand.New(rand.NewPCG(19, 88))
	var set []instance
	for _, p := range equalitySet(t) {
		for range 3 {
			moved := p
			moved.start = slices.Clone(p.start)
			for j, x := range p.start {
				moved.start[j] += float64((float64(2*random.Float64()) - 1) * max(1, math.Abs(x)))
			}
			set = append(set, moved)
		}
	}
	forEach(t, []Method{QNR1, QNR2}, func(t *testing.T, o Options) {
		converged := func(o Options) (count int) {
			for _, p := range set {
				it := p.begin(t, o)
				if finish(it, 150, nil); it.Converged() {
					count++
				}
			}
			return count
		}
		with := converged(o)
		o.Additions = Additions{}
		without := converged(o)
		t.Logf("of %d starts, %d converge with the additions and %d without", len(set), with, without)
		if with < len(set)-2 || without >= with {
			t.Error("want all but two with them, and fewer without")
		}
	})
}

func TestWithoutTheCapHS56Diverges(t *testing.T) {
	p := catalogued(t, "HS56")
	for _, method := range []Method{QNR1, QNR2, QNR3} {
		var causes []Cause
		for _, basis := range allBases {
			o := optionsFor(method, basis)
			o.Additions.ViolationCap, o.Additions.InfeasibilityTest = false, false
			if it := p.run(t, o); it.failure != nil {
				causes = append(causes, it.failure.Cause)
			}
		}
		if !slices.Contains(causes, Diverged) {
			t.Errorf("%s ended in %v, want it to diverge with some basis", method, causes)
		}
	}
}

func TestLargeProblemsNeedTheRoundingSlack(t *testing.T) {
	p, failed := controlInstance(900), 0
	for _, method := range reducedMethods {
		o := optionsFor(method, Partition)
		o.Additions.RoundingSlack = false
		it := p.begin(t, o)
		if finish(it, 60, nil); !it.Converged() {
			failed++
		}
	}
	if t.Logf("%d of 4 methods fail without the slack", failed); failed == 0 {
		t.Fail()
	}
}

func TestARawBasisIsMuchSlower(t *testing.T) {
	set, o := equalitySet(t), DefaultOptions(QNR1)
	continued, _ := tally(t, set, o)
	o.Continuation = false
	raw, solved := tally(t, set, o)
	t.Logf("%d iterations with a continued basis; %d with the raw one, which solves %d", continued, raw, solved)
	// How much slower depends on the signs and pivots of the factorisation: with LAPACK's it is three times.
	if 2*raw < 3*continued {
		t.Error("want at least half as many again")
	}
}
