package linesearch

import (
	"math"
	"testing"

	"github.com/optsweep/optsweep/kernels/option"
)

// curve returns φ(t) and φ'(t).
type curve func(t float64) (value, slope float64)

func (c curve) origin() Sample {
	value, slope := c(0)
	return Sample{0, value, slope}
}

// counted is a Line that records what a rule asks of it.
type counted struct {
	curve
	values, slopes []float64 // the steps at which each was asked for
}

func (c *counted) Value(t float64) float64 {
	c.values = append(c.values, t)
	value, _ := c.curve(t)
	return value
}

func (c *counted) Slope(t float64) float64 {
	c.slopes = append(c.slopes, t)
	_, slope := c.curve(t)
	return slope
}

func (c *counted) ValueSlope(t float64) (float64, float64) { return c.Value(t), c.Slope(t) }

func mustRule(t testing.TB, options option.Values) Rule {
	t.Helper()
	rule, err := New(options)
	if err != nil {
		t.Fatal(err)
	}
	return rule
}

// search runs one search that must succeed.
func search(t testing.TB, options option.Values, c curve, first float64) (Sample, *counted) {
	t.Helper()
	line := &counted{curve: c}
	found, err := mustRule(t, options).Search(line, c.origin(), first)
	if err != nil {
		t.Fatalf("%v from %g: %v after %d trials", options, first, err, len(line.values))
	}
	return found, line
}

func near(got, want, relative float64) bool { return math.Abs(got-want) <= relative*math.Abs(want) }

// parabola is 5x² − 3x + 4 from 0 along 3. Its minimiser is 0.1.
func parabola(t float64) (float64, float64) { return 4 - 9*t + 45*t*t, -9 + 90*t }

// rosenbrock is that function from (−1.2, 1) along its steepest descent.
func rosenbrock(t float64) (float64, float64) {
	const du, dv = 215.6, 88
	u, v := -1.2+t*du, 1+t*dv
	return 100*(v-u*u)*(v-u*u) + (1-u)*(1-u), (-400*u*(v-u*u)-2*(1-u))*du + 200*(v-u*u)*dv
}

// paperCurves are the six functions of Moré and Thuente (1994), section 5.
var paperCurves = [6]curve{
	func(t float64) (float64, float64) { return -t / (t*t + 2), (t*t - 2) / (t*t + 2) / (t*t + 2) },
	func(t float64) (float64, float64) {
		t += 0.004
		return t * t * t * t * (t - 2), t * t * t * (5*t - 8)
	},
	func(t float64) (float64, float64) {
		const beta, waves = 0.01, 39 * math.Pi / 2
		value, slope := (t-1)*(t-1)/(2*beta)+beta/2, (t-1)/beta
		if math.Abs(t-1) >= beta {
			value, slope = math.Abs(t-1), math.Copysign(1, t-1)
		}
		return value + (1-beta)/waves*math.Sin(waves*t), slope + (1-beta)*math.Cos(waves*t)
	},
	yanai(0.001, 0.001), yanai(0.01, 0.001), yanai(0.001, 0.01),
}

func yanai(beta1, beta2 float64) curve {
	gamma1, gamma2 := math.Hypot(1, beta1)-beta1, math.Hypot(1, beta2)-beta2
	return func(t float64) (float64, float64) {
		left, right := math.Hypot(1-t, beta2), math.Hypot(t, beta1)
		return gamma1*left + gamma2*right, gamma1*(t-1)/left + gamma2*t/right
	}
}

// awkwardCurves are smooth where finite, descend at 0 and are bounded below.
var awkwardCurves = map[string]curve{
	"parabola": parabola, "rosenbrock": rosenbrock,
	"flat tail": paperCurves[0], "flat start": paperCurves[1], "ripples": paperCurves[2],
	"flat middle": paperCurves[3], "early bend": paperCurves[4], "late bend": paperCurves[5],
	"overflow": func(t float64) (float64, float64) { return math.Exp(20*t) - 100*t, 20*math.Exp(20*t) - 100 },
	"domain":   func(t float64) (float64, float64) { return 50 - t - math.Log(50-t), -1 + 1/(50-t) },
	"wall": func(t float64) (float64, float64) {
		if t > 3 {
			return math.Inf(1), math.NaN()
		}
		return (t - 2) * (t - 2), 2 * (t - 2)
	},
	"slope lost": func(t float64) (float64, float64) {
		if t > 2.5 {
			return (t - 2) * (t - 2), math.NaN()
		}
		return (t - 2) * (t - 2), 2 * (t - 2)
	},
	"narrow well": func(t float64) (float64, float64) {
		u := 100*t - 0.1
		return -math.Exp(-u * u), 200 * u * math.Exp(-u*u)
	},
	"tiny": func(t float64) (float64, float64) {
		value, slope := rosenbrock(t)
		return 1e-200 * value, 1e-200 * slope
	},
	"vast": func(t float64) (float64, float64) {
		value, slope := rosenbrock(t)
		return 1e200 * value, 1e200 * slope
	},
}
