package minimize

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linesearch"
	"github.com/optsweep/optsweep/kernels/option"
)

// valueSearchOptions describes the search of the methods that have no slope to give a line_search rule.
func valueSearchOptions() []option.Spec {
	return []option.Spec{
		{Name: "search", Type: option.Choice("parabolic", "golden"), Default: "parabolic",
			Doc: "how to minimise along a direction: by Brent's parabolas from the size of the last move, " +
				"or by golden section to a length of 1e-8 (1 + ‖x‖)"},
		{Name: "first", Type: option.Above(0), Default: 1,
			Doc: "the first trial step of every golden search, or of the first parabolic search"},
	}
}

// errSettled ends a method that compares values when it finds no lower one.
var errSettled = &ending{status: Stalled, settled: true, message: "no direction tried lowers f"}

// probe is a step with its value.
type probe struct{ t, f float64 }

// valueSearch minimises along a line over steps of either sign, from values alone.
type valueSearch struct {
	// value returns f at step t.
	value  func(t float64) float64
	golden bool
	first  float64
}

func newValueSearch(options Options, value func(t float64) float64) valueSearch {
	return valueSearch{value: value, golden: options.Word("search") == "golden", first: options.Number("first")}
}

// at counts a NaN as higher than any value.
func (s *valueSearch) at(t float64) probe {
	if f := s.value(t); !math.IsNaN(f) {
		return probe{t, f}
	}
	return probe{t, math.Inf(1)}
}

// minimize returns a step that lowers f from its value at step 0, or else step 0. The size of x sets the accuracy.
// A parabolic search tries *reach first, and leaves there the step to try next time.
func (s *valueSearch) minimize(f, size float64, reach *float64) probe {
	origin := probe{0, f}
	if s.golden {
		return s.section(origin, 1e-8*(1+size))
	}
	// Across a shorter step, rounding in f would bend the parabola more than the third derivative does.
	h := max(*reach, 1e-6*(1+size))
	lo, best, hi := s.bracket(origin, h)
	best = brent(s, lo, best, hi, 0x1p-52*size)
	*reach = max(2*math.Abs(best.t), h/8)
	return best
}

// bracket returns three steps in order, with the lowest value at the middle one. It tries h and then −h, and doubles
// whichever lowers f for as long as f falls.
func (s *valueSearch) bracket(origin probe, h float64) (lo, best, hi probe) {
	if best = s.at(h); best.f >= origin.f {
		hi = best
		if best = s.at(-h); best.f >= origin.f {
			return best, origin, hi
		}
	}
	for near := origin; ; {
		far := probe{best.t, math.Inf(1)}
		if scalar.Finite(4 * best.t) {
			far = s.at(2 * best.t)
		}
		switch {
		case far.f < best.f:
			near, best = best, far
		case best.t > 0:
			return near, best, far
		default:
			return far, best, near
		}
	}
}

func (s *valueSearch) section(origin probe, length float64) probe {
	lo, best, hi := s.bracket(origin, s.first)
	left, err := linesearch.Golden(s.value, min(lo.t, 0), max(hi.t, 0), length)
	if err != nil {
		return best // the interval's length overflows
	}
	if middle := s.at(left.Midpoint()); middle.f < best.f {
		return middle
	}
	return best
}
