package linesearch

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/option"
)

// promise rechecks a step that a rule has accepted, from the curve alone.
type promise func(v option.Values, c curve, t float64) bool

func fallsEnough(v option.Values, c curve, t float64) bool {
	value, _ := c(t)
	return value <= c.origin().Value+v.Number("c1")*t*c.origin().Slope
}

// slopeShare is φ'(t)/φ'(0): 1 at the origin, and negative past a minimum.
func slopeShare(c curve, t float64) float64 {
	_, slope := c(t)
	return slope / c.origin().Slope
}

func meetsStrongWolfe(v option.Values, c curve, t float64) bool {
	return fallsEnough(v, c, t) && math.Abs(slopeShare(c, t)) <= v.Number("c2")
}

func falls(_ option.Values, c curve, t float64) bool {
	value, _ := c(t)
	return value < c.origin().Value
}

var promises = map[string]promise{
	"armijo": fallsEnough,
	"goldstein": func(v option.Values, c curve, t float64) bool {
		value, _ := c(t)
		return fallsEnough(v, c, t) && value >= c.origin().Value+v.Number("c2")*t*c.origin().Slope
	},
	"wolfe": func(v option.Values, c curve, t float64) bool {
		return fallsEnough(v, c, t) && slopeShare(c, t) <= v.Number("c2")
	},
	"strong-wolfe": meetsStrongWolfe,
	"more-thuente": meetsStrongWolfe,
	"hager-zhang": func(v option.Values, c curve, t float64) bool {
		value, _ := c(t)
		share, start := slopeShare(c, t), c.origin().Value
		approximate := math.Abs(value-start) <= v.Number("epsilon")*math.Abs(start) && share >= 2*v.Number("c1")-1
		return share <= v.Number("c2") && (!v.Bool("strong") || -share <= v.Number("c2")) &&
			(fallsEnough(v, c, t) || approximate)
	},
	"exact": func(v option.Values, c curve, t float64) bool {
		signChanges := slopeShare(c, t) > 0 && slopeShare(c, t*(1+1e-12)) < 0
		return falls(v, c, t) && (math.Abs(slopeShare(c, t)) <= v.Number("tolerance") || signChanges)
	},
	"dichotomy": falls, "golden": falls, "fibonacci": falls, "fibonacci-forward": falls, "halving": falls,
}

// variants are settings to try besides each rule's defaults.
var variants = []option.Values{
	{"rule": "armijo", "c1": 0.2, "expand": true},
	{"rule": "armijo", "expand": true, "grow": 10, "shrink": 0.1},
	{"rule": "goldstein", "c1": 0.45, "grow": 10},
	{"rule": "wolfe", "c1": 0.3, "c2": 0.4},
	{"rule": "strong-wolfe", "c2": 0.01},
	{"rule": "more-thuente", "c2": 0.01},
	{"rule": "more-thuente", "c1": 0.6, "c2": 0.7},
	{"rule": "hager-zhang", "c1": 0.1},
	{"rule": "hager-zhang", "c2": 0.01, "strong": true},
	{"rule": "hager-zhang", "epsilon": 0},
	{"rule": "exact", "form": "newton"},
}

// forEachRule covers the registry, but for fixed, which promises nothing.
func forEachRule(t *testing.T, test func(t *testing.T, v option.Values, rule Rule)) {
	settings := slices.Clone(variants)
	for _, info := range Rules() {
		if info.Name != "fixed" {
			settings = append(settings, option.Values{"rule": info.Name})
		}
	}
	for _, given := range settings {
		t.Run(option.Format(given), func(t *testing.T) {
			resolved, err := Resolve(given, nil)
			if err != nil {
				t.Fatal(err)
			}
			test(t, resolved, mustRule(t, resolved))
		})
	}
}

func checkPromise(t *testing.T, v option.Values, rule Rule, name string, c curve, first float64) {
	t.Helper()
	line := &counted{curve: c}
	found, err := rule.Search(line, c.origin(), first)
	value, slope := c(found.Step)
	switch {
	case err != nil:
		t.Errorf("%s from %g: %v after %d trials", name, first, err, len(line.values))
	case !(found.Step > 0) || !promises[v.Word("rule")](v, c, found.Step):
		t.Errorf("%s from %g: %+v breaks the promise; the origin is %+v", name, first, found, c.origin())
	case found.Value != value || !math.IsNaN(found.Slope) && found.Slope != slope:
		t.Errorf("%s from %g: %+v, but the curve has value %g and slope %g there", name, first, found, value, slope)
	}
}

func TestRulesKeepTheirPromisesOnAwkwardCurves(t *testing.T) {
	forEachRule(t, func(t *testing.T, v option.Values, rule Rule) {
		for name, c := range awkwardCurves {
			for _, first := range []float64{1e-8, 1e-3, 0.1, 1, 10, 1e3, 1e12, 1e100, 0, -1, math.NaN(), math.Inf(1)} {
				checkPromise(t, v, rule, name, c, first)
			}
		}
	})
}

func TestRulesKeepTheirPromisesOnRandomCurves(t *testing.T) {
	forEachRule(t, func(t *testing.T, v option.Values, rule Rule) {
		random := rand.New(rand.NewPCG(1, 2))
		magnitude := func(decades float64) float64 { return math.Pow(10, decades*(2*random.Float64()-1)) }
		for i := range 500 {
			height, width, bowl, wall, wave, pace := magnitude(8), magnitude(8), magnitude(2), magnitude(3), magnitude(1), magnitude(1.5)
			c := func(t float64) (float64, float64) {
				u := t / width
				return height * (-u + bowl*u*u + wall*u*u*u*u - wave*math.Sin(pace*u)),
					height / width * (-1 + 2*bowl*u + 4*wall*u*u*u - wave*pace*math.Cos(pace*u))
			}
			checkPromise(t, v, rule, fmt.Sprint("curve ", i), c, width*magnitude(6))
		}
	})
}

func TestRulesRefuseADirectionThatDoesNotDescend(t *testing.T) {
	forEachRule(t, func(t *testing.T, _ option.Values, rule Rule) {
		for _, origin := range []Sample{{0, 4, 0}, {0, 4, 1}, {0, 4, math.NaN()}, {0, 4, math.Inf(-1)}, {0, math.NaN(), -1}} {
			line := &counted{curve: parabola}
			if _, err := rule.Search(line, origin, 1); !errors.Is(err, ErrNotDescent) || len(line.values) > 0 {
				t.Errorf("from %+v: %v after %d trials", origin, err, len(line.values))
			}
		}
	})
}

func TestRulesThatGrowTheStepReportAnUnboundedRay(t *testing.T) {
	rays := map[string]curve{
		"line":      func(t float64) (float64, float64) { return 3 - t, -1 },
		"gentle":    func(t float64) (float64, float64) { return -1e-150 * t, -1e-150 },
		"cancelled": func(t float64) (float64, float64) { return t*t - 2*t*t - t, -2*t - 1 },
		"overflow":  func(t float64) (float64, float64) { return -math.Exp(t), -math.Exp(t) },
	}
	forEachRule(t, func(t *testing.T, v option.Values, rule Rule) {
		var want error
		if name := v.Word("rule"); name != "halving" && (name != "armijo" || v.Bool("expand")) {
			want = ErrUnbounded
		}
		for name, c := range rays {
			if _, err := rule.Search(&counted{curve: c}, c.origin(), 1); !errors.Is(err, want) {
				t.Errorf("%s: %v, want %v", name, err, want)
			}
		}
	})
}

// With a wrong slope, or no finite value, no step is acceptable. Armijo's condition alone comes to hold by rounding.
func TestRulesEndPromptlyWithoutAnAcceptableStep(t *testing.T) {
	hopeless := map[string]curve{
		"wrong slope": func(t float64) (float64, float64) { return 1 + t, -1 },
		"no domain": func(t float64) (float64, float64) {
			if 1+t > 1 {
				return math.NaN(), math.NaN()
			}
			return 1, -1
		},
	}
	forEachRule(t, func(t *testing.T, _ option.Values, rule Rule) {
		for name, c := range hopeless {
			line := &counted{curve: c}
			found, err := rule.Search(line, c.origin(), 1)
			if unmoved := err == nil && 1+found.Step == 1; !unmoved && !errors.Is(err, ErrRounding) || len(line.values) > 120 {
				t.Errorf("%s: %+v, %v after %d trials", name, found, err, len(line.values))
			}
		}
	})
}

func TestRulesKeepToTheLimitOnTrials(t *testing.T) {
	forEachRule(t, func(t *testing.T, v option.Values, _ Rule) {
		v["trials"] = 3
		line := &counted{curve: rosenbrock}
		if _, err := mustRule(t, v).Search(line, line.origin(), 1e100); !errors.Is(err, ErrTrials) || len(line.values) != 3 {
			t.Errorf("%v after %d trials", err, len(line.values))
		}
	})
}

func TestRulesAllocateNothingAndRememberNothing(t *testing.T) {
	forEachRule(t, func(t *testing.T, _ option.Values, rule Rule) {
		line := &counted{curve: rosenbrock}
		want, _ := rule.Search(line, line.origin(), 1)
		allocations := testing.AllocsPerRun(5, func() {
			line.values, line.slopes = line.values[:0], line.slopes[:0]
			if got, _ := rule.Search(line, line.origin(), 1); got.Step != want.Step {
				t.Errorf("step %g, then %g", want.Step, got.Step)
			}
		})
		if allocations > 0 {
			t.Errorf("%g allocations a search", allocations)
		}
	})
}
