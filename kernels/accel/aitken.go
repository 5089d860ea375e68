package accel

// Aitken's Δ² process gives the limit of the one geometric sequence through three consecutive terms r, s, t
// (Aitken, 1926). Its three forms agree in exact arithmetic only. Each tests its denominators for exact zeros,
// because IEEE arithmetic would otherwise carry an infinity through to a finite and meaningless value.

// AitkenCordellier returns s + 1/(1/(t−s) − 1/(s−r)), the form that loses least to rounding.
// It is undefined when s = r, when t = s, or when the two reciprocals are equal.
func AitkenCordellier(r, s, t float64) (value float64, defined bool) {
	if s == r || t == s {
		return undefined, false
	}
	return offset(s, 1, 1/(t-s)-1/(s-r), finite(r) && finite(t))
}

// AitkenWynn returns (rt − s²)/(t − 2s + r), which cancels badly near a limit other than zero.
// It is undefined when the denominator is zero.
func AitkenWynn(r, s, t float64) (value float64, defined bool) {
	return offset(0, float64(r*t)-float64(s*s), t-float64(2*s)+r, true)
}

// AitkenDifference returns s − (t−s)/((t−s)/(s−r) − 1).
// It is undefined when s = r or when the ratio of the differences is 1.
func AitkenDifference(r, s, t float64) (value float64, defined bool) {
	if s == r {
		return undefined, false
	}
	return offset(s, s-t, (t-s)/(s-r)-1, finite(r))
}

// offset returns base + numerator/denominator when that is defined.
func offset(base, numerator, denominator float64, usable bool) (float64, bool) {
	value := base + numerator/denominator
	if !usable || denominator == 0 || !finite(denominator) || !finite(value) {
		return undefined, false
	}
	return value, true
}
