package sweepfile

import (
	"math"
	"strconv"

	"github.com/optsweep/optsweep/runner/internal/plan"
)

// rangeDigits is how many digits the inner values of a range keep. It makes them read well in labels, and alike on
// processors that round the last bit of a power differently.
const rangeDigits = 10

// writeOutRange turns {linspace: [first, last, count]} and {logspace: [first, last, count]} into the list of their
// values, which are evenly spaced, or so in their logarithms. It returns any other node as it is.
func (r *reader) writeOutRange(n *node, key string) *node {
	kind := "linspace"
	if n.index(kind) < 0 {
		kind = "logspace"
	}
	if n == nil || n.kind != mapping || n.index(kind) < 0 {
		return n
	}
	arguments := n.get(kind).each()
	if len(n.keys) > 1 || len(arguments) != 3 {
		r.fail(n, "%s: want {%s: [first, last, count]} and nothing else", key, kind)
		return n
	}
	first, last := r.number(arguments[0], kind), r.number(arguments[1], kind)
	count := r.whole(arguments[2], "the count of "+kind, 2, plan.MaxSolvers)
	switch {
	case first == last:
		r.fail(n, "%s: %s begins and ends at %v", key, kind, first)
	case kind == "logspace" && (first == 0 || last == 0 || first < 0 != (last < 0)):
		r.fail(n, "%s: logspace takes the first and last values, of one sign, and not their exponents: write [1e-3, 10, 5], not [-3, 1, 5]", key)
	}
	values := listOf(n.line, nil)
	for k := 0; k < count && r.err == nil; k++ {
		text := rangeValue(kind == "logspace", first, last, float64(k), float64(count-1))
		values.add(nil, &node{kind: scalar, line: n.line, text: text, size: 1})
	}
	return values
}

// rangeValue writes the value after k of a range's steps.
func rangeValue(geometric bool, first, last, k, steps float64) string {
	switch {
	case k == 0:
		return strconv.FormatFloat(first, 'g', -1, 64)
	case k == steps:
		return strconv.FormatFloat(last, 'g', -1, 64)
	case geometric:
		logarithm := interpolate(math.Log(math.Abs(first)), math.Log(math.Abs(last)), k, steps)
		return strconv.FormatFloat(math.Copysign(math.Exp(logarithm), first), 'g', rangeDigits, 64)
	}
	value := interpolate(first, last, k, steps)
	// What is left of a zero that cancellation should have given.
	if math.Abs(value) < 1e-14*max(math.Abs(first), math.Abs(last)) {
		value = 0
	}
	return strconv.FormatFloat(value, 'g', rangeDigits, 64)
}

func interpolate(first, last, k, steps float64) float64 {
	return float64(first*((steps-k)/steps)) + float64(last*(k/steps))
}
