package linesearch

import "math"

// Every test here is written so that a NaN fails it.

func finite(x float64) bool { return x-x == 0 }

// valueAt evaluates φ alone.
func valueAt(line Line, t float64) Sample { return Sample{t, line.Value(t), math.NaN()} }

// sampleAt evaluates φ and φ' together.
func sampleAt(line Line, t float64) Sample {
	value, slope := line.ValueSlope(t)
	return Sample{t, value, slope}
}

// unevaluated is a step that the rule accepts unseen.
func unevaluated(t float64) Sample { return Sample{t, math.NaN(), math.NaN()} }

// descends reports whether a search can start from origin.
func descends(origin Sample) bool {
	return origin.Slope < 0 && finite(origin.Slope) && finite(origin.Value)
}

// usable mends a first trial that a method's estimate has made zero, negative or not finite.
func usable(first float64) float64 {
	if first > 0 && finite(first) {
		return first
	}
	return 1
}

// chord returns φ(0) + c·t·φ'(0).
func chord(origin Sample, c, t float64) float64 {
	return origin.Value + float64(c*t*origin.Slope)
}

// decreases is Armijo's condition of sufficient decrease.
func decreases(origin, trial Sample, c1 float64) bool {
	return trial.Value <= chord(origin, c1, trial.Step)
}

// invisible reports that even the whole fall predicted for step t is lost in the rounding of φ(0).
func invisible(origin Sample, t float64) bool { return chord(origin, 1, t) == origin.Value }

// runaway is how many times the size of φ(0) a value must lie below zero to show that φ has no lower bound. No
// problem in sensible units has such a minimum, and a quadratic gets there before its terms overflow into NaN.
const runaway = 1e100

// runsAway reports whether trial shows φ to be unbounded below.
func runsAway(origin, trial Sample) bool {
	return trial.Value <= -runaway*(1+math.Abs(origin.Value))
}

// midpoint does not overflow, and equals (a + b)/2 outside the subnormal range.
func midpoint(a, b float64) float64 { return float64(a/2) + float64(b/2) }

// inside reports whether t lies strictly between lo and hi.
func inside(t, lo, hi float64) bool { return lo < t && t < hi }
