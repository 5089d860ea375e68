package linesearch

import (
	"fmt"

	"github.com/optsweep/optsweep/kernels/option"
)

// Dichotomy minimises f on [a, b] by comparing the points at offset on either side of the middle, at most halvings
// times and for two evaluations each. The length tends to 2·offset, so only halvings or rounding ends a search for a
// shorter one. A tenth of the length is a usual offset.
func Dichotomy(f func(float64) float64, a, b, length, offset float64, halvings int) (Interval, error) {
	if err := checkInterval(a, b, length); err != nil {
		return Interval{}, err
	}
	if !inside(2*offset, 0, b-a) {
		return Interval{}, fmt.Errorf("offset = %v: want 0 < 2·offset < b - a", offset)
	}
	if halvings < 0 {
		return Interval{}, fmt.Errorf("halvings = %d: want a number from 0 up", halvings)
	}
	return dichotomy(f, a, b, length, offset, halvings), nil
}

func dichotomy(f func(float64) float64, a, b, length, offset float64, halvings int) Interval {
	in := Interval{Lo: a, Hi: b}
	for range halvings {
		u, v := in.Midpoint()-offset, in.Midpoint()+offset
		if in.length() < length || !in.holds(u, v) {
			break
		}
		in.compare(f, u, v)
	}
	return in
}

var dichotomyRule = intervalDefinition(byDichotomy, "dichotomy",
	"minimises by values, halving an interval for two evaluations",
	option.Spec{Name: "offset", Type: option.Above(0),
		Doc: "distance of the two points from the middle; a tenth of the final length unless given"},
	option.Spec{Name: "halvings", Type: option.Whole(1, maxTrials), Default: 1000, Doc: "maximum number of halvings of the interval"})
