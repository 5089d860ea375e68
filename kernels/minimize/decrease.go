package minimize

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

// stepJudge measures how far a proposed step lowers f, for the methods that take or refuse a step whole.
type stepJudge struct{ startSize float64 }

func newStepJudge(r *run) stepJudge { return stepJudge{startSize: math.Abs(r.at.f)} }

// propose sets r.trial.x to r.at.x + s, and reports whether that differs from r.at.x.
func (j stepJudge) propose(r *run, s []float64) (moves bool) {
	vec.Add(r.trial.x, r.at.x, s)
	return !slices.Equal(r.trial.x, r.at.x)
}

// decrease returns f(x) − f(x + s) for the proposed step, or −Inf outside the domain. When that is positive,
// r.trial has its value and gradient.
//
// Near a solution that difference is rounding noise long before the gradient is small. It is then replaced by the
// trapezoidal rule on the slopes at both ends, which is exact for a quadratic and does not cancel (the idea of Hager
// and Zhang's approximate Wolfe conditions). Where the terms of f cancel, its own size understates the noise, so
// for a short step the size at the start counts too.
func (j stepJudge) decrease(r *run, s []float64) float64 {
	const noise, short = 1e-11, 1e-5
	at, trial := r.at, r.trial
	trial.f = r.eval.Value(trial.x)
	if !scalar.Finite(trial.f) {
		return math.Inf(-1)
	}
	decrease := at.f - trial.f
	change := math.Abs(decrease)
	unresolved := change <= noise*math.Abs(at.f) ||
		change <= noise*j.startSize && vec.NormInf(s) <= short*max(1, vec.NormInf(at.x))
	if decrease < 0 && !unresolved {
		return decrease
	}
	r.eval.Gradient(trial.g, trial.x)
	slope := vec.Dot(trial.g, s)
	switch {
	case !scalar.Finite(slope):
		return math.Inf(-1)
	case unresolved:
		return -(vec.Dot(at.g, s) + slope) / 2
	}
	return decrease
}

// parabolaShare returns the share of a refused step at which the parabola through its value is least, within the usual
// limits of backtracking. The slope predicted one fall in f, and f rose instead.
func parabolaShare(predicted, rise float64) float64 {
	share := predicted / (rise + predicted) / 2
	if !(share >= 0.1) {
		return 0.1
	}
	return min(share, 0.5)
}
