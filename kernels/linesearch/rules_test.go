package linesearch

import (
	"errors"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/option"
)

func TestStepsOnAParabola(t *testing.T) {
	for _, c := range []struct {
		options            option.Values
		fromOne, fromSmall float64
	}{
		{option.Values{"rule": "armijo", "c1": 0.1}, 0.125, 0.01},
		{option.Values{"rule": "armijo", "c1": 0.1, "expand": true}, 0.125, 0.16},
		{option.Values{"rule": "armijo", "c1": 0.1, "expand": true, "shrink": 0.1}, 0.1, 0.1},
		{option.Values{"rule": "armijo", "c1": 0.1, "expand": true, "grow": 3}, 0.125, 0.09},
		{option.Values{"rule": "goldstein", "c1": 0.1, "c2": 0.7}, 0.125, 0.08},
		{option.Values{"rule": "wolfe", "c1": 0.1, "c2": 0.7}, 0.125, 0.04},
		{option.Values{"rule": "strong-wolfe", "c1": 0.1, "c2": 0.7}, 0.125, 0.04},
		{option.Values{"rule": "halving"}, 0.125, 0.01},
		{option.Values{"rule": "fixed", "first": 1}, 1, 0.01},
		{option.Values{"rule": "exact"}, 0.1, 0.1},
		{option.Values{"rule": "hager-zhang", "c2": 0.1}, 0.1, 0.1},
	} {
		for first, want := range map[float64]float64{1: c.fromOne, 0.01: c.fromSmall} {
			if found, _ := search(t, c.options, parabola, first); !near(found.Step, want, 1e-13) {
				t.Errorf("%v from %g: step %g, want %g", c.options, first, found.Step, want)
			}
		}
	}
}

func TestAcceptableStepsOnAParabola(t *testing.T) {
	for name, ends := range map[string][2]float64{
		"armijo": {0, 0.18}, "goldstein": {0.06, 0.18}, "wolfe": {0.03, 0.18},
		"strong-wolfe": {0.03, 0.17}, "more-thuente": {0.03, 0.17}, "hager-zhang": {0.03, 0.18},
	} {
		options := option.Values{"rule": name, "c1": 0.1, "c2": 0.7}
		if name == "armijo" {
			delete(options, "c2")
		}
		for first := 0.0005; first < 0.25; first += 0.001 {
			found, line := search(t, options, parabola, first)
			if kept := found.Step == first && len(line.values) == 1; kept != inside(first, ends[0], ends[1]) {
				t.Errorf("%s from %g: step %g after %d trials", name, first, found.Step, len(line.values))
			}
		}
	}
}

func TestStepsOnRosenbrock(t *testing.T) {
	for _, c := range []struct {
		options     option.Values
		first, want float64
	}{
		{option.Values{"rule": "armijo", "c1": 0.2, "expand": true}, 1, 9.765625e-4},
		{option.Values{"rule": "armijo", "c1": 0.3, "shrink": float32(0.7)}, 1, 7.97923e-4},
		{option.Values{"rule": "armijo", "shrink": float32(0.7)}, 1, 1.62841e-3},
		{option.Values{"rule": "armijo", "c1": 0.3, "shrink": float32(0.095)}, 1, 8.57375e-4},
		{option.Values{"rule": "goldstein", "c1": 0.3, "grow": 10}, 0.02, 6.25e-4},
		{option.Values{"rule": "goldstein", "c1": 0.3, "grow": 10}, 1, 9.765625e-4},
		{option.Values{"rule": "wolfe", "c1": 0.3, "c2": 0.7, "grow": 10}, 0.02, 6.25e-4},
		{option.Values{"rule": "wolfe", "c1": 0.3, "c2": 0.7, "grow": 10}, 1, 9.765625e-4},
		{option.Values{"rule": "strong-wolfe", "c2": 0.1}, 1, 7.32421875e-4},
		{option.Values{"rule": "dichotomy", "interval": []any{0, 0.01}, "offset": 1e-3, "length": 0, "halvings": 40}, 1, 1e-3},
		{option.Values{"rule": "golden", "interval": []any{0, 0.01}, "length": 1e-10}, 1, 7.880024e-4},
		{option.Values{"rule": "fibonacci", "interval": []any{0, 0.01}, "length": 1e-10}, 1, 7.880024e-4},
		{option.Values{"rule": "fibonacci-forward", "interval": []any{0, 0.01}, "tolerance": 1e-8}, 1, 7.880024e-4},
		{option.Values{"rule": "dichotomy"}, 1, 7.880024e-4},
		{option.Values{"rule": "exact"}, 1e-5, 7.880024e-4},
	} {
		if found, _ := search(t, c.options, rosenbrock, c.first); !near(found.Step, c.want, 3e-6) {
			t.Errorf("%v: step %.9g, want %g", c.options, found.Step, c.want)
		}
	}
}

func TestPlainRulesAskForSlopesOnlyAfterSufficientDecrease(t *testing.T) {
	for name, want := range map[string][]float64{
		"armijo": nil, "goldstein": nil, "halving": nil, "golden": nil, "wolfe": {0.125}, "strong-wolfe": {0.125},
	} {
		_, line := search(t, option.Values{"rule": name}, parabola, 1)
		if !slices.Equal(line.values[:4], []float64{1, 0.5, 0.25, 0.125}) || !slices.Equal(line.slopes, want) {
			t.Errorf("%s: values at %v, slopes at %v", name, line.values, line.slopes)
		}
	}
}

func TestFixedStepGoesUphillUnseen(t *testing.T) {
	found, err := mustRule(t, option.Values{"rule": "fixed", "first": 3}).Search(nil, Sample{0, 1, 1}, 3)
	if err != nil || found.Step != 3 || !math.IsNaN(found.Value) {
		t.Errorf("%+v, %v", found, err)
	}
}

// The counts and steps are those of the authors' dcsrch, called through SciPy on the paper's functions.
func TestMoreThuenteMatchesItsAuthorsProgram(t *testing.T) {
	for i, table := range []struct {
		c1, c2 float64
		trials [4]int
		steps  [4]float64
	}{
		{0.001, 0.1, [4]int{6, 3, 1, 4}, [4]float64{1.365, 1.441372, 10, 36.88761}},
		{0.1, 0.1, [4]int{12, 8, 8, 11}, [4]float64{1.596, 1.596, 1.596, 1.596}},
		{0.1, 0.1, [4]int{12, 12, 10, 13}, [4]float64{0.9999997, 0.9999988, 1, 0.9999999}},
		{0.001, 0.001, [4]int{4, 1, 3, 4}, [4]float64{0.085, 0.1, 0.3491046, 0.8294012}},
		{0.001, 0.001, [4]int{6, 3, 7, 8}, [4]float64{0.07501087, 0.07751042, 0.07314201, 0.07615927}},
		{0.001, 0.001, [4]int{13, 11, 8, 11}, [4]float64{0.9279032, 0.92615, 0.9247817, 0.9243979}},
	} {
		for j, first := range []float64{1e-3, 1e-1, 1e1, 1e3} {
			line := &counted{curve: paperCurves[i]}
			found, err := (&moreThuente{table.c1, table.c2, 100}).Search(line, line.origin(), first)
			if err != nil || len(line.values) != table.trials[j] || !near(found.Step, table.steps[j], 1e-5) {
				t.Errorf("function %d from %g: step %g after %d trials (%v), want %g after %d",
					i+1, first, found.Step, len(line.values), err, table.steps[j], table.trials[j])
			}
		}
	}
}

func TestHagerZhangJudgesBySlopesWhenValuesAreNoise(t *testing.T) {
	// The true fall, 1e-20, is far below the error in each value.
	for name, value := range map[string]func(t float64) float64{
		"constant":           func(float64) float64 { return 7e4 },
		"an ulp higher":      func(t float64) float64 { return 7e4 + min(t*1e300, 1.5e-11) },
		"zero":               func(float64) float64 { return 0 },
		"cancelled to zero":  func(t float64) float64 { return min(t*1e300, 4.5e-13) },
		"cancelled to noise": func(t float64) float64 { return 1e-12 * (1.1 - math.Cos(1e9*t)) },
	} {
		noisy := func(t float64) (float64, float64) { return value(t), 2e-20 * (t - 1) }
		for _, c2 := range []float64{0.9, 0.1} {
			for _, first := range []float64{1e-3, 0.3, 1, 1.7, 5, 1e4} {
				found, line := search(t, option.Values{"rule": "hager-zhang", "c2": c2}, noisy, first)
				if !inside(found.Step, 0.999*(1-c2), 2) || len(line.values) > 6 {
					t.Errorf("%s, c2 %g, from %g: step %g after trials at %v", name, c2, first, found.Step, line.values)
				}
			}
		}
	}
}

func TestHagerZhangDoesNotTakeASmallHumpForNoise(t *testing.T) {
	well := func(t float64) (float64, float64) {
		value, slope := awkwardCurves["narrow well"](t)
		return 1e-9 * (1 + value), 1e-9 * slope
	}
	for _, first := range []float64{0.05, 1, 1e3} {
		if found, _ := search(t, option.Values{"rule": "hager-zhang"}, well, first); found.Value >= curve(well).origin().Value {
			t.Errorf("from %g: %+v is no lower than the origin", first, found)
		}
	}
}

func TestHagerZhangRecoversQuicklyFromABadFirstStep(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(awkwardCurves)) {
		for _, first := range []float64{1e-12, 1e12, 1e300} {
			if _, line := search(t, option.Values{"rule": "hager-zhang"}, awkwardCurves[name], first); len(line.values) > 40 {
				t.Errorf("%s from %g: %d trials", name, first, len(line.values))
			}
		}
	}
	if found, line := search(t, option.Values{"rule": "hager-zhang"}, parabola, 1e30); len(line.values) != 2 {
		t.Errorf("a parabola took %d trials to reach %g", len(line.values), found.Step)
	}
}

// bent is a Curved line.
type bent struct {
	counted
	curvature func(t float64) float64
	quadratic bool
	asked     int
}

func (b *bent) Curvature(t float64) (float64, bool) { b.asked++; return b.curvature(t), true }
func (b *bent) IsQuadratic() bool                   { return b.quadratic }

func TestExactStepInClosedForm(t *testing.T) {
	rule := mustRule(t, option.Values{"rule": "exact"})
	for curvature, want := range map[float64]error{90: nil, 0: ErrCurvature, -1: ErrCurvature} {
		line := &bent{counted: counted{curve: parabola}, curvature: func(float64) float64 { return curvature }, quadratic: true}
		found, err := rule.Search(line, line.origin(), 1)
		if !errors.Is(err, want) || err == nil && found.Step != 0.1 || len(line.values) > 0 {
			t.Errorf("curvature %g: %+v, %v after %d trials", curvature, found, err, len(line.values))
		}
	}
}

func TestExactStepByIteration(t *testing.T) {
	exponential := func(t float64) (float64, float64) { return math.Exp(t) - 2*t, math.Exp(t) - 2 }
	for form, want := range map[string]struct {
		second float64
		most   int
	}{"auto": {1 / (math.E - 1), 7}, "secant": {1 / (math.E - 1), 7}, "newton": {2 / math.E, 5}} {
		line := &bent{counted: counted{curve: exponential}, curvature: math.Exp}
		found, err := mustRule(t, option.Values{"rule": "exact", "form": form}).Search(line, line.origin(), 1)
		if err != nil || !near(found.Step, math.Ln2, 1e-10) || !near(line.values[1], want.second, 1e-14) ||
			len(line.values) > want.most || (line.asked > 0) != (form == "newton") {
			t.Errorf("%s: %+v, %v after trials at %v and %d curvatures", form, found, err, line.values, line.asked)
		}
	}
}

func TestExactStepEndsAtAKink(t *testing.T) {
	kink := func(t float64) (float64, float64) { return math.Abs(t - 0.3), math.Copysign(1, t-0.3) }
	if found, _ := search(t, option.Values{"rule": "exact"}, kink, 1); !near(found.Step, 0.3, 1e-12) {
		t.Errorf("step %v", found.Step)
	}
}
