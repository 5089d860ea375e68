package constrained

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// bandedOptions leaves too little memory for a dense basis of 1,000 constraints, so a run that misses the band is refused.
func bandedOptions(o Options) Options {
	o.MemoryLimit = 12_000_000
	return o
}

func TestOrderDoesNotMatter(t *testing.T) {
	const m = 900
	p := controlInstance(m)
	shuffled, _ := shuffle(p, rand.New(rand.NewPCG(9, 0)))
	parametersFirst := rewrite(p, copies(upTo(m)), slices.Concat(upTo(m + 3)[3:], upTo(3)))
	forEach(t, reducedMethods, func(t *testing.T, o Options) {
		want := p.solve(t, bandedOptions(o)).Counters()
		for _, other := range []instance{shuffled, parametersFirst} {
			if got := other.solve(t, bandedOptions(o)).Counters(); got != want {
				t.Errorf("reordered: %+v, want %+v", got, want)
			}
		}
	})
}

func TestLargeRedundantSetsAreSolved(t *testing.T) {
	const m = 900
	p := controlInstance(m)
	for name, more := range map[string][]mixture{
		"one repeated":      {copyOf(400)},
		"magnified":         {{rows: []int{0}, weights: []float64{1e6}}, {rows: []int{m - 1}, weights: []float64{-1e6}}},
		"neighbours summed": {{rows: []int{10, 11, 12}, weights: []float64{1, 1, 1}}},
		"ends summed":       {{rows: []int{0, m - 1}, weights: []float64{1, 1}}},
		"all summed":        {{rows: upTo(m), weights: slices.Repeat([]float64{1}, m)}},
		"all repeated":      copies(upTo(m)),
	} {
		t.Run(name, func(t *testing.T) {
			redundant := extend(p, more...)
			forEach(t, []Method{QNR1, QNR2}, func(t *testing.T, o Options) {
				it := redundant.solve(t, bandedOptions(o))
				if checkStationary(t, redundant, it); it.counters.Iterations > 40 {
					t.Errorf("%+v", it.Counters())
				}
			})
		})
	}
}

func TestALargeContradictionIsNamed(t *testing.T) {
	p := extend(controlInstance(900), mixture{rows: []int{400}, weights: []float64{1}, offset: 0.5})
	forEach(t, reducedMethods, func(t *testing.T, o Options) {
		it := p.begin(t, bandedOptions(o))
		finish(it, quickly, nil)
		if wantCause(t, it, Inconsistent); !strings.Contains(it.failure.Message, "constraints 401 and 901 contradict") {
			t.Error(it.failure)
		}
	})
}

func TestMemoryIsCheckedBeforeItIsAllocated(t *testing.T) {
	huge := instance{model: control{200_000}, start: make([]float64, 200_003)}
	wide := written(t, make([]float64, 100_000), "sum(i=1..n, x[i]^2)", "x[1] - 1")
	scattered := instance{model: &rewritten{inner: control{3000}, place: upTo(3003), jac: control{3000}.NewJacobian()}, start: make([]float64, 3003)}
	random := rand.New(rand.NewPCG(3, 0))
	for range 3000 {
		r := scattered.model.(*rewritten)
		r.mixtures = append(r.mixtures, mixture{rows: []int{random.IntN(3000), random.IntN(3000), random.IntN(3000)}, weights: []float64{1, 1, 1}})
	}
	for _, c := range []struct {
		p      instance
		method Method
		says   string
	}{
		{huge, SQP, "sqp, with its dense matrix of order n = 200003, needs 160"},
		{huge, QNR2, "factors of a banded Jacobian"},
		{wide, QNR2, "99999 degrees of freedom"},
		{scattered, QNR2, "no narrow band"},
	} {
		_, err := New(c.p.model, c.p.start, bandedOptions(DefaultOptions(c.method)))
		if _, ok := errors.AsType[*MemoryError](err); !ok || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%v, want a MemoryError that says %q", err, c.says)
		}
	}
}

// Discretised problems as users write them. Each has about 1,000 constraints and a known solution with f = 0.
func TestUsersDiscretisations(t *testing.T) {
	fill := func(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }
	const (
		// v″ = q with both ends free of v; the data are those of q = 2.
		parabola = "sum(i=1..1001, (x[i] - (i-1)/1000*((i-1)/1000 - 1))^2)/10"
		interior = "for i=2..1000: 1000*(x[i-1] - 2*x[i] + x[i+1]) = x[1002]^3/4000"
	)
	for name, c := range map[string]struct {
		p         instance
		parameter int
		want      float64
	}{
		"boundary rows first": {written(t, fill(1002, 1), parabola, "x[1]", "x[1001]", interior), 1001, 2},
		"boundary rows last":  {written(t, fill(1002, 1), parabola, interior, "x[1001]", "x[1]"), 1001, 2},
		"initial value": {written(t, fill(1002, 0.5), "sum(i=2..1002, (x[i] - 0.998^(i-2))^2)/100",
			"for i=2..1001: x[i+1] = x[i] - x[1]*x[i]/1000", "x[2] = 1"), 0, 2},
		// Solving forwards from the start would magnify errors by 1.5^1000.
		"unstable recurrence": {written(t, fill(1002, 0.5), "sum(i=1..1001, (x[i] - 3)^2)/100",
			"for i=1..1000: x[i+1] = 1.5*x[i] - x[1002]"), 1001, 1.5},
		// The states alone are undetermined: the operator has the constants in its null space.
		"Neumann ends": {written(t, fill(1003, 0.5), "sum(i=1..1001, (x[i] - 3)^2)/100 + (x[1002] - 4)^2",
			"x[1] = x[2]", "x[1000] = x[1001]", "for i=2..1000: 1000*(x[i-1] - 2*x[i] + x[i+1]) = (x[1002] - x[1003]^2)/1000"), 1002, 2},
		"stacked fields": {written(t, fill(1003, 1), "sum(i=1..501, (x[i] - (1+0.004^2)^((i-1)/2)*cos((i-1)*atan(0.004)))^2)/100",
			"x[1] = 1", "x[502] = 0", "for i=1..500: x[i+1] = x[i] + x[501+i]/500", "for i=1..500: x[502+i] = x[501+i] - x[1003]*x[i]/500"), 1002, 4},
		"interleaved fields": {written(t, fill(1003, 1), "sum(i=1..501, (x[2*i-1] - (1+0.004^2)^((i-1)/2)*cos((i-1)*atan(0.004)))^2)/100",
			"for i=1..500: x[2*i+1] = x[2*i-1] + x[2*i]/500", "for i=1..500: x[2*i+2] = x[2*i] - x[1003]*x[2*i-1]/500", "x[1] = 1", "x[2] = 0"), 1002, 4},
		// The rows of the periodic operator add up to zero, and the integral is a dense row.
		"periodic with an integral": {written(t, fill(1001, 1), "sum(i=1..1000, (x[i] - 4)^2)/100",
			"for i=2..999: x[i-1] + x[i+1] = 2*x[i]", "x[1000] + x[2] = 2*x[1]", "x[999] + x[1] = 2*x[1000]",
			"sum(i=1..1000, x[i])/1000 = x[1001]^2"), 1000, 2},
	} {
		t.Run(name, func(t *testing.T) {
			forEach(t, reducedMethods, func(t *testing.T, o Options) {
				it := c.p.solve(t, bandedOptions(o))
				if got := math.Abs(it.X()[c.parameter]); math.Abs(got-c.want) > 1e-4 || it.counters.Iterations > quickly {
					t.Errorf("the parameter is %g, want %g; %+v", got, c.want, it.Counters())
				}
			})
		})
	}
}

func TestALargeRankDeficientStart(t *testing.T) {
	// At zero every row of the Jacobian vanishes, and a basis of that null space would not fit in the memory.
	p := written(t, make([]float64, 2001), "sum(i=1..2001, (x[i] - 3)^2)/100", "for i=1..2000: x[i]*x[i+1] = 9")
	forEach(t, reducedMethods, func(t *testing.T, o Options) { p.solve(t, bandedOptions(o)) })
}
