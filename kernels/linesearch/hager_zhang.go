package linesearch

import (
	"math"

	"github.com/optsweep/optsweep/kernels/option"
)

var hagerZhangRule = definition{
	Info: Info{
		Name:    "hager-zhang",
		Summary: "interpolates to a Wolfe step, and judges by slopes once rounding hides the fall in f",
		Options: []option.Spec{
			withDefault(firstOption, "auto"),
			{Name: "c1", Type: option.Between(0, 0.5), Default: c1Option.Default, Doc: c1Option.Doc},
			c2Option,
			{Name: "strong", Type: option.Switch(), Default: false,
				Doc: "let c2 bound a positive slope too, as the strong Wolfe conditions do"},
			{Name: "epsilon", Type: option.Number("a number in [0, 1)", func(x float64) bool { return 0 <= x && x < 1 }),
				Default: 1e-6, Doc: "relative change in f below which the slopes decide"},
			trialsOption,
		},
	},
	adopts: []string{"first", "c1", "c2", "strong"},
	settle: settleWolfe,
	build: func(v option.Values) Rule {
		return &hagerZhang{v.Number("c1"), v.Number("c2"), v.Number("epsilon"), v.Bool("strong"), v.Int("trials")}
	},
}

// hagerZhang accepts a step on the Wolfe conditions or, where |φ(t) − φ(0)| ≤ ε·|φ(0)|, on the approximate ones
//
//	c2·φ'(0) ≤ φ'(t) ≤ (2·c1 − 1)·φ'(0),
//
// whose right half is sufficient decrease for a quadratic, stated in slopes. Near a minimum these keep their accuracy
// when differences of values have lost theirs (Hager and Zhang, SIAM J. Optim. 16, 2005).
//
// The bracket, the double secant step and the forced bisection are the paper's. It differs in three ways: it
// interpolates values too while they resolve, it extrapolates where the paper multiplies by 5, and it widens the
// tolerance on evidence of cancellation where the paper averages |f| over past iterations.
type hagerZhang struct {
	c1, c2, epsilon float64
	strong          bool
	trials          int
}

const (
	// leastShrink is the paper's γ: two trials must shorten the bracket to this share, or the next one bisects.
	leastShrink = 0.66
	// firstGrowth is the paper's ρ. It doubles with each use, which shows a ray to be unbounded in some 25 trials.
	firstGrowth = 5
	// An extrapolation lengthens the step by a factor between these two.
	leastExtrapolation, mostExtrapolation = 1.1, 1000
	// Across ends that differ by more than this factor, bisecting the exponent gains more than any model.
	widestModel = 1e4
)

// hzSearch is the state of one search. An acceptable step lies between lo and hi: lo is low and falls too steeply,
// while hi rises, is not low, or is not finite.
type hzSearch struct {
	*hagerZhang
	origin, lo, hi Sample
	replaced       Sample     // the end of the bracket that the last trial took over from
	tolerance      float64    // changes in value up to this are not trusted
	widths         [2]float64 // of the bracket, one and two trials ago
	growth         float64
	retreat        retreat
}

func (r *hagerZhang) Search(line Line, origin Sample, first float64) (Sample, error) {
	if !descends(origin) {
		return origin, ErrNotDescent
	}
	trial, tolerance := sampleAt(line, usable(first)), r.epsilon*math.Abs(origin.Value)
	// Most searches end here, on the Wolfe conditions with a fall that resolves.
	falls := whole(trial) && decreases(origin, trial, r.c1) && origin.Value-trial.Value > tolerance
	if falls && r.flattens(origin, trial) && !runsAway(origin, trial) {
		return trial, nil
	}
	inf := math.Inf(1)
	s := hzSearch{hagerZhang: r, origin: origin, lo: origin, hi: unevaluated(inf),
		tolerance: tolerance, widths: [2]float64{inf, inf}, growth: firstGrowth}
	return s.run(line, trial)
}

// flattens is the condition on curvature, for a finite slope.
func (r *hagerZhang) flattens(origin, p Sample) bool {
	bound := r.c2 * origin.Slope
	return p.Slope >= bound && (!r.strong || p.Slope <= -bound)
}

// run goes on from the first trial.
func (s *hzSearch) run(line Line, trial Sample) (Sample, error) {
	previous := unevaluated(0)
	for made := 1; ; made++ {
		if runsAway(s.origin, trial) {
			return trial, ErrUnbounded
		}
		cancels := s.showsCancellation(previous, trial)
		if cancels {
			s.tolerance = s.widestTolerance()
		}
		if s.accepts(trial) {
			return trial, nil
		}
		s.narrow(trial, cancels)
		t := s.next(trial)
		if !finite(t) {
			return s.lo, ErrUnbounded
		}
		if !inside(t, s.lo.Step, s.hi.Step) {
			return s.lo, ErrRounding
		}
		if made >= s.trials {
			return s.lo, ErrTrials
		}
		previous, trial = trial, sampleAt(line, t)
	}
}

// resolved reports whether the values at a and b differ by enough to be trusted.
func (s *hzSearch) resolved(a, b Sample) bool { return math.Abs(a.Value-b.Value) > s.tolerance }

// low reports that the value at p is no reason to reject it.
func (s *hzSearch) low(p Sample) bool {
	return whole(p) && (decreases(s.origin, p, s.c1) || !s.resolved(s.origin, p))
}

// slopesPredictDecrease is the right half of the approximate Wolfe conditions.
func (s *hzSearch) slopesPredictDecrease(p Sample) bool {
	return p.Slope <= (float64(2*s.c1)-1)*s.origin.Slope
}

func (s *hzSearch) accepts(p Sample) bool {
	if !s.low(p) || !s.flattens(s.origin, p) {
		return false
	}
	return s.resolved(s.origin, p) || s.slopesPredictDecrease(p)
}

// widestTolerance is for an f that is small only as a difference of large terms, so that |f| understates its error.
func (s *hzSearch) widestTolerance() float64 { return s.epsilon * max(1, math.Abs(s.origin.Value)) }

// disputed reports that the slopes show a sufficient decrease at p, which its value denies by a small margin.
func (s *hzSearch) disputed(p Sample) bool {
	return whole(p) && !s.low(p) && s.slopesPredictDecrease(p) && math.Abs(p.Value-s.origin.Value) <= s.widestTolerance()
}

// showsCancellation settles a dispute in favour of the slopes when those at 0, a and b lie on a line. Then φ is a
// parabola, with no hump to explain the value.
func (s *hzSearch) showsCancellation(a, b Sample) bool {
	if !s.disputed(a) && !s.disputed(b) {
		return false
	}
	if a.Step > b.Step {
		a, b = b, a
	}
	share, rise := a.Step/b.Step, b.Slope-s.origin.Slope
	miss := a.Slope - s.origin.Slope - float64(share*rise)
	return finite(rise) && math.Abs(miss) <= 0.01*min(share, 1-share)*max(math.Abs(rise), -s.origin.Slope)
}

// narrow makes the trial an end of the bracket. After the tolerance has widened, hi may prove to be too short.
func (s *hzSearch) narrow(trial Sample, widened bool) {
	if !s.low(trial) || trial.Slope >= 0 {
		s.replaced, s.hi = s.hi, trial
		return
	}
	s.replaced, s.lo = s.lo, trial
	if widened && s.low(s.hi) && s.hi.Slope < 0 {
		s.hi = unevaluated(math.Inf(1))
		s.widths = [2]float64{s.hi.Step, s.hi.Step}
	}
}

// next chooses the step to try after last. It returns an end of the bracket once that has collapsed.
func (s *hzSearch) next(last Sample) float64 {
	lo, hi := s.lo.Step, s.hi.Step
	if !finite(hi) {
		return s.extrapolate()
	}
	if collapsed(lo, hi) {
		return lo
	}
	slow := hi-lo > leastShrink*s.widths[1]
	s.widths = [2]float64{hi - lo, s.widths[0]}
	t := s.interpolate(last)
	if slow || !inside(t, lo, hi) || lo > 0 && hi > widestModel*lo {
		t = split(lo, hi)
	}
	if lo == 0 && (finite(s.replaced.Step) || !whole(s.hi)) {
		t = min(t, s.retreat.from(hi)) // interpolation alone comes back from a huge step by a constant factor
	}
	return t
}

func (s *hzSearch) extrapolate() float64 {
	t := s.lo.Step
	if s.lo.Slope > s.replaced.Slope {
		return min(max(secantStep(s.replaced, s.lo), leastExtrapolation*t), mostExtrapolation*t)
	}
	t = float64(t * s.growth)
	s.growth *= 2
	return t
}

// suspect reports a difference of values that is small enough to be noise, and that no convex φ has with these slopes.
func (s *hzSearch) suspect(lo, hi Sample) bool {
	rise := hi.Value - lo.Value
	return hi.Slope > 0 && math.Abs(rise) <= s.widestTolerance() && !inside(rise/(hi.Step-lo.Step), lo.Slope, hi.Slope)
}

// interpolate returns NaN when the ends of the bracket support no model.
func (s *hzSearch) interpolate(last Sample) float64 {
	lo, hi := s.lo, s.hi
	switch {
	case !whole(hi) || s.disputed(hi):
		return math.NaN()
	case !s.resolved(lo, hi) || s.suspect(lo, hi):
		if t := secantStep(s.replaced, last); inside(t, lo.Step, hi.Step) {
			return t
		}
		return secantStep(lo, hi)
	}
	cubic := cubicStep(lo, hi) - lo.Step
	if quadratic := quadraticStep(lo, hi) - lo.Step; hi.Value > lo.Value && quadratic < cubic {
		// Where φ grows faster than a cubic, its minimiser lies between the two estimates, which may be far apart.
		return lo.Step + float64(cubic*math.Sqrt(max(quadratic/cubic, 1e-4)))
	}
	return lo.Step + cubic
}
