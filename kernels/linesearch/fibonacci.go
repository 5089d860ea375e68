package linesearch

import (
	"fmt"
	"math"

	"github.com/optsweep/optsweep/kernels/option"
)

// Fibonacci minimises f on [a, b] in the fewest evaluations that guarantee the length (Kiefer, 1953): the least N ≥ 2
// with (b − a)/F(N) + offset < length, where F(0) = F(1) = 1. The last two points would coincide, and stand offset
// apart. A hundredth of the length is a usual offset.
func Fibonacci(f func(float64) float64, a, b, length, offset float64) (Interval, error) {
	if err := checkInterval(a, b, length); err != nil {
		return Interval{}, err
	}
	if !inside(offset, 0, length) {
		return Interval{}, fmt.Errorf("offset = %v: want 0 < offset < length", offset)
	}
	return fibonacci(f, a, b, length, offset), nil
}

// FibonacciForward minimises f on [a, b] with the Fibonacci ratios in rising order, 2/3, 3/5, 5/8, ..., as some courses
// program it. No point serves twice, so it costs about twice as much as Fibonacci.
func FibonacciForward(f func(float64) float64, a, b, length float64) (Interval, error) {
	if err := checkInterval(a, b, length); err != nil {
		return Interval{}, err
	}
	return fibonacciForward(f, a, b, length), nil
}

// fibonacciShares[m] is F(m−1)/F(m), for as long as that differs from the golden share in a float64.
var fibonacciShares = func() (shares [42]float64) {
	previous, current := 0.0, 1.0
	for m := range shares {
		shares[m] = previous / current
		previous, current = current, previous+current
	}
	return shares
}()

func fibonacciShare(m int) float64 { return fibonacciShares[min(m, len(fibonacciShares)-1)] }

func fibonacci(f func(float64) float64, a, b, length, offset float64) Interval {
	s := newSection(a, b)
	if s.length() < length {
		return s.Interval
	}
	n := 2
	for previous, current := 1.0, 2.0; (b-a)/current+offset >= length && finite(current); n++ {
		previous, current = current, previous+current
	}
	for m := n; m > 2; m-- {
		if !s.place(fibonacciShare(m)) {
			return s.Interval
		}
		s.cut(f, fibonacciShare(m-1))
	}
	switch {
	case n == 2:
		s.u, s.fu = s.Midpoint(), math.NaN()
	case math.IsNaN(s.fu):
		s.u, s.fu = s.v, s.fv
	}
	// An offset above half of what remains would leave the interval.
	s.v, s.fv = s.u+min(offset, float64((s.Hi-s.u)/2)), math.NaN()
	if s.holds(s.u, s.v) {
		s.cut(f, 0.5)
	}
	return s.Interval
}

func fibonacciForward(f func(float64) float64, a, b, length float64) Interval {
	in := Interval{Lo: a, Hi: b}
	for m := 3; in.length() >= length; m++ {
		share := fibonacciShare(m)
		u, v := in.at(1-share), in.at(share)
		if !in.holds(u, v) {
			break
		}
		in.compare(f, u, v)
	}
	return in
}

var fibonacciRule = intervalDefinition(byFibonacci, "fibonacci",
	"minimises by values, in the fewest evaluations that guarantee the final length",
	option.Spec{Name: "offset", Type: option.Above(0),
		Doc: "distance between the last two points; a hundredth of the final length unless given"})

var fibonacciForwardRule = intervalDefinition(byFibonacciForward, "fibonacci-forward",
	"minimises by values, with the Fibonacci ratios in rising order and two evaluations a cut")
