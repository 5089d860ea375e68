package interior

import (
	"math"

	"github.com/optsweep/optsweep/kernels/vec"
)

// searchState is what the line search remembers from one iteration to the next (Wächter and Biegler, section 3.2).
type searchState struct {
	// shortened counts the iterations in a row that refused their first step, and barred those in which the last
	// refusal was the filter's.
	shortened, barred int
	filterResets      int
	lastBarred        bool
	// The watchdog lets a few whole steps pass untested. If they lead nowhere better than watched, which is the origin
	// at saved with the first step watchedStep, the search returns there.
	watching    int
	watched     origin
	watchedStep float64
	saved       *point
	// jamSteps counts the short steps since the violation was jamTheta.
	jamSteps int
	jamTheta float64
}

const (
	watchAfter, watchedSteps     = 10, 3
	resetAfter, mostFilterResets = 5, 5
)

// tau returns the share of each gap that a step may use.
func (s *Solver) tau() float64 { return min(max(0.99, 1-s.mu), 1-1e-10) }

func (s *Solver) merit(p *point) merit { return merit{p.theta, s.phi(p)} }

// search moves along s.step, and reports whether it could.
func (s *Solver) search() bool {
	o, alpha := origin{s.merit(s.at), s.slope()}, s.longestStep(s.step.w, s.tau())
	if s.shortened >= watchAfter && s.m > 0 {
		s.startWatch(o, alpha)
	}
	if s.watching > 0 {
		return s.watch(alpha)
	}
	s.lastBarred = false
	if !s.backtrack(o, alpha) {
		return s.lowersError(alpha, 0.9999)
	}
	s.barred++
	if !s.lastBarred {
		s.barred = 0
	}
	if s.barred >= resetAfter && s.filterResets < mostFilterResets {
		s.filter.reset()
		s.barred = 0
		s.filterResets++
	}
	return true
}

func (s *Solver) backtrack(o origin, first float64) bool {
	if s.evaluateAlong(first, s.step.w) {
		if s.take(o, first, first, &s.step) || s.trial.theta >= o.theta && o.theta+s.trial.theta > 0 && s.correct(o, first) {
			s.shortened = 0
			return true
		}
		// Where the change of φ may be lost in the rounding of its terms, the derivatives are the better guide.
		if noise := 1e-9 * max(math.Abs(o.phi), s.objectiveScale); math.Abs(o.slope) <= noise && s.feasible() && s.lowersError(first, 0.9) {
			return true
		}
	}
	s.shortened++
	least := max(s.filter.leastStep(o), epsilon/s.relativeSize(s.step.w), first*1e-30)
	for alpha := first / 2; alpha >= least; alpha /= 2 {
		if alpha == first/0x1p12 && s.lowersError(first, 0.9) {
			return true
		}
		if s.evaluateAlong(alpha, s.step.w) && s.take(o, alpha, alpha, &s.step) {
			return true
		}
	}
	return false
}

// take moves to the trial point, which lies alpha along step, if the filter accepts it as the step judged from o.
func (s *Solver) take(o origin, judged, alpha float64, step *primalDual) bool {
	m := s.merit(s.trial)
	if !s.filter.improves(o, m, judged) {
		s.lastBarred = false
		return false
	}
	if !s.filter.admits(m) {
		s.lastBarred = true
		return false
	}
	if !s.complete(alpha, step) {
		return false
	}
	s.filter.record(o, m, judged)
	s.advance(alpha)
	return true
}

// correct tries second-order corrections of a first step that raised the violation (section 2.4).
func (s *Solver) correct(o origin, first float64) bool {
	const mostCorrections, leastGain = 4, 0.99
	copy(s.rc, s.at.residual)
	alpha := first
	for range mostCorrections {
		theta := s.trial.theta
		vec.AddScaled(s.rc, s.trial.residual, alpha, s.rc)
		if !s.system.solve(s.corrected.w, s.corrected.y, s.rw, s.rc) {
			return false
		}
		alpha = s.longestStep(s.corrected.w, s.tau())
		if !s.evaluateAlong(alpha, s.corrected.w) {
			return false
		}
		if s.take(o, first, alpha, &s.corrected) {
			s.Counters.Corrections++
			return true
		}
		if s.trial.theta > leastGain*theta {
			return false
		}
	}
	return false
}

// lowersError takes the step alpha if that multiplies the error in the optimality conditions by at most the factor.
func (s *Solver) lowersError(alpha, factor float64) bool {
	if !s.evaluateAlong(alpha, s.step.w) || !s.complete(alpha, &s.step) {
		return false
	}
	if s.kktError(s.trial).sum > factor*s.kktError(s.at).sum {
		s.differentiate(s.at)
		return false
	}
	s.advance(alpha)
	return true
}

// force takes the step alpha untested, and reports whether the model is finite there.
func (s *Solver) force(alpha float64) bool {
	if !s.evaluateAlong(alpha, s.step.w) || !s.complete(alpha, &s.step) {
		return false
	}
	s.advance(alpha)
	return true
}

func (s *Solver) startWatch(o origin, alpha float64) {
	s.shortened, s.watching, s.watched, s.watchedStep = 0, watchedSteps+1, o, alpha
	s.saved.copyFrom(s.at)
}

// watch takes a whole step for the watchdog, or returns to the saved point.
func (s *Solver) watch(alpha float64) bool {
	s.watching--
	if s.evaluateAlong(alpha, s.step.w) {
		if s.take(s.watched, s.watchedStep, alpha, &s.step) {
			s.watching = 0
			return true
		}
		if s.watching > 0 && s.complete(alpha, &s.step) {
			s.advance(alpha)
			return true
		}
	}
	s.endWatch()
	return true
}

func (s *Solver) endWatch() {
	s.watching, s.stepLength = 0, 0
	s.at.copyFrom(s.saved)
	s.differentiate(s.at)
}

// complete gives the trial point, which lies alpha along step, its multipliers and derivatives. If those are not finite
// it reports false, with the derivatives of the current point in place again.
func (s *Solver) complete(alpha float64, step *primalDual) bool {
	at, trial := s.at, s.trial
	alphaY, alphaZ := alpha, s.boundMultiplierStep(step.z, at.z, step.w, s.mu, s.tau())
	// Where the constraints leave no room inside the bounds, y and z grow without end, and cancel only if they keep pace.
	if alpha > 0.5 && len(s.bounds) > 0 {
		alphaY = max(alpha, alphaZ)
	}
	vec.AddScaled(trial.y, at.y, alphaY, step.y)
	vec.AddScaled(trial.z, at.z, alphaZ, step.z)
	keepNearCentre(trial.z, trial.gap, s.mu)
	if !s.curvature.exact() {
		s.addTransposed(s.gradientBefore, s.objectiveScale, trial.y)
	}
	if !s.differentiate(trial) {
		s.differentiate(at)
		return false
	}
	return true
}

// advance makes the completed trial point the current one.
func (s *Solver) advance(alpha float64) {
	s.at, s.trial, s.stepLength = s.trial, s.at, alpha
	if !s.curvature.exact() {
		step, change := s.scratch[:s.n], s.gradientBefore[:s.n]
		vec.Sub(step, s.at.x, s.trial.x)
		vec.Sub(change, s.at.lagrangian[:s.n], change)
		s.curvature.learn(step, change)
	}
}

// jammed notes the last step, and reports a run of short ones that leave the violation as it was. The filter accepts
// those for ever where the linearised constraints lead out of the bounds (Wächter and Biegler, 2000).
func (s *Solver) jammed() bool {
	const short, mostShort = 0.01, 15
	if s.watching > 0 {
		return false
	}
	if !(s.stepLength < short) || s.at.theta < 0.9*s.jamTheta || s.feasible() {
		s.jamSteps, s.jamTheta = 0, s.at.theta
	}
	s.jamSteps++
	return s.jamSteps > mostShort
}

// relativeSize returns the largest change that dw makes to an unknown, relative to its size.
func (s *Solver) relativeSize(dw []float64) float64 {
	largest := 0.0
	for j, d := range dw {
		if size := math.Abs(s.at.w[j]); math.Abs(d) > largest*size {
			largest = math.Abs(d) / size
		}
	}
	return largest
}
