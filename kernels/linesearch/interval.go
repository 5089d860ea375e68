package linesearch

import (
	"fmt"
	"math"
)

// Interval is what remains of [a, b] after a search for the minimum of a function of one variable. It holds the
// minimiser if the function falls up to one point and rises after it, and otherwise a local one, or an end.
//
// Every search compares f at two inner points u < v, and keeps the part left of v if f(u) ≤ f(v), else the part right
// of u. A NaN counts as +Inf. It ends when the interval is shorter than the length asked for, or when rounding leaves
// no two inner points. Values alone place a smooth minimum to about eight digits.
type Interval struct {
	Lo, Hi      float64
	Evaluations int
}

// Midpoint returns the estimate of the minimiser.
func (in Interval) Midpoint() float64 { return midpoint(in.Lo, in.Hi) }

func (in Interval) length() float64 { return in.Hi - in.Lo }

// at returns the point that lies the given share of the way from Lo to Hi.
func (in Interval) at(share float64) float64 { return in.Lo + float64(share*in.length()) }

// holds reports whether u and v are distinct inner points, in that order.
func (in Interval) holds(u, v float64) bool { return in.Lo < u && u < v && v < in.Hi }

func (in *Interval) evaluate(f func(float64) float64, x float64) float64 {
	in.Evaluations++
	if value := f(x); !math.IsNaN(value) {
		return value
	}
	return math.Inf(1)
}

// compare evaluates both points and drops the part beyond the higher one.
func (in *Interval) compare(f func(float64) float64, u, v float64) {
	if in.evaluate(f, u) <= in.evaluate(f, v) {
		in.Hi = v
	} else {
		in.Lo = u
	}
}

// section is a search in which one of the two inner points serves again in the next comparison.
type section struct {
	Interval
	u, v   float64
	fu, fv float64 // NaN until evaluated
}

func newSection(a, b float64) section { return section{Interval: Interval{Lo: a, Hi: b}} }

// cut drops the part beyond the higher point. It places the new one so that the longer side has the given share.
func (s *section) cut(f func(float64) float64, share float64) {
	if math.IsNaN(s.fu) {
		s.fu = s.evaluate(f, s.u)
	}
	if math.IsNaN(s.fv) {
		s.fv = s.evaluate(f, s.v)
	}
	if s.fu <= s.fv {
		s.Hi, s.v, s.fv = s.v, s.u, s.fu
		s.u, s.fu = s.at(1-share), math.NaN()
	} else {
		s.Lo, s.u, s.fu = s.u, s.v, s.fv
		s.v, s.fv = s.at(share), math.NaN()
	}
}

// place sets both points at the start, and again should the reused one drift from where it belongs: its rounding
// error keeps its size while the interval shrinks, which shows after some 50 cuts towards a minimiser near zero.
func (s *section) place(share float64) (usable bool) {
	u, v := s.at(1-share), s.at(share)
	slack := max(1e-6*s.length(), 0x1p-48*max(-s.Lo, s.Hi))
	if !s.holds(s.u, s.v) || max(math.Abs(s.u-u), math.Abs(s.v-v)) > slack {
		s.u, s.v, s.fu, s.fv = u, v, math.NaN(), math.NaN()
	}
	return s.holds(s.u, s.v)
}

func checkInterval(a, b, length float64) error {
	if ordered := a < b; !ordered || !finite(b-a) {
		return fmt.Errorf("interval [%v, %v]: want a < b and a finite length", a, b)
	}
	if length < 0 || math.IsNaN(length) {
		return fmt.Errorf("length = %v: want a number from 0 up", length)
	}
	return nil
}
