package accel

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// Aitken's Δ² process gives the limit of the one geometric sequence through three consecutive terms r, s, t
// (Aitken, 1926). Its three forms agree in exact arithmetic only. Each tests its denominators for exact zeros,
// because IEEE arithmetic would otherwise carry an infinity through to a finite and meaningless value.

// Aitken returns, in column 1, the process on every three consecutive terms. The form is one of
// [AitkenCordellier], which nil also means, [AitkenWynn] and [AitkenDifference].
func Aitken(s []float64, form func(r, s, t float64) (float64, bool)) (*Table[float64], error) {
	if err := checkTerms(s, 3); err != nil {
		return nil, err
	}
	if form == nil {
		form = AitkenCordellier
	}
	v := make([]float64, len(s)-2)
	for n := range v {
		value, defined := form(s[n], s[n+1], s[n+2])
		if v[n] = orUndefined(value); !defined {
			v[n] = undefined
		}
	}
	return scalarTable(slices.Clone(s), v), nil
}

// AitkenCordellier returns s + 1/(1/(t−s) − 1/(s−r)), the form that loses least to rounding.
// It is undefined when s = r, when t = s, or when the two reciprocals are equal.
func AitkenCordellier(r, s, t float64) (value float64, defined bool) {
	if s == r || t == s {
		return undefined, false
	}
	return offset(s, 1, 1/(t-s)-1/(s-r), scalar.Finite(r) && scalar.Finite(t))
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
	return offset(s, s-t, (t-s)/(s-r)-1, scalar.Finite(r))
}

// offset returns base + numerator/denominator when that is defined.
func offset(base, numerator, denominator float64, usable bool) (float64, bool) {
	value := base + numerator/denominator
	if !usable || denominator == 0 || !scalar.Finite(denominator) || !scalar.Finite(value) {
		return undefined, false
	}
	return value, true
}
