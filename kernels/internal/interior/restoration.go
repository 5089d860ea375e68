package interior

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/vec"
)

// restoration lowers the violation when the line search cannot go on. It minimises
//
//	ψ(w) = ½‖residual‖² + mu·barrierTerms
//
// by the method of Levenberg and Marquardt, with a falling mu. That needs no independent constraints, so it also solves
// systems with more equations than unknowns, and it ends at a local minimum of the violation if there is no solution.
type restoration struct {
	active bool
	// goal is the θ at which the main phase may take over.
	goal float64
	mu   float64
	z    []float64
	pull []float64
	// The damping of each unknown is lambda times its entry of columns (Moré, 1978).
	lambda  float64
	columns []float64
	// curved says that the model includes the constraints' own curvature. It does where progress is slow (Fletcher and
	// Xu, 1987) and the last step showed that curvatureMatters.
	curved, curvatureMatters bool
	// idle counts the iterations in a row that gained next to nothing, and slow those since ½‖residual‖² was slowFrom.
	idle, slow int
	slowFrom   float64
	// nudged is the θ at which the point was last moved off a stationary point, or 0.
	nudged float64
	// triedStart says that a restoration has set out from the start.
	triedStart bool
}

func (s *Solver) psi(p *point) float64 {
	return float64(vec.Dot(p.residual, p.residual)/2) + float64(s.restoration.mu*barrierTerms(p, s.restoration.pull))
}

func (s *Solver) startRestoration() {
	r := &s.restoration
	s.Counters.Restorations++
	s.filter.add(s.merit(s.at))
	r.active, r.goal = true, 0.9*s.at.theta
	if s.Counters.Restorations > 1 {
		r.goal = 0.1 * s.at.theta
	}
	r.triedStart = r.triedStart || slices.Equal(s.at.w, s.start)
	if s.freedom < 0 {
		r.goal = 0
	}
	clear(s.at.y)
	clear(s.at.z)
	s.restartRestoration()
}

func (s *Solver) restartRestoration() {
	r := &s.restoration
	r.mu, r.lambda, r.curved = s.restorationMu(), firstLambda, false
	r.idle, r.slowFrom = 0, math.Inf(1)
	clear(r.columns)
	for k, b := range s.bounds {
		r.z[k], r.pull[k] = r.mu/s.at.gap[k], 0
		if b.oneSided {
			r.pull[k] = 1 / max(1, s.at.gap[k])
		}
	}
}

// restorationMu returns the mu with which a convex ψ is least at a tenth of the present squared residual, or less.
func (s *Solver) restorationMu() float64 {
	return max(0.05*vec.Dot(s.at.residual, s.at.residual)/float64(max(1, len(s.bounds))), 1e-100)
}

// restore makes one iteration of the restoration.
func (s *Solver) restore() error {
	r := &s.restoration
	before := vec.Dot(s.at.residual, s.at.residual) / 2
	gain, err := s.dampedStep()
	if err != nil {
		return err
	}
	solved := s.feasibleWithin(s.tolerance / float64(10*max(10, s.m)))
	if s.at.theta <= r.goal && s.filter.admits(s.merit(s.at)) || solved {
		return s.endRestoration(solved)
	}

	r.curved = s.curvature.exact() && gain < 0.2*before && (r.curvatureMatters || gain == 0)
	barrier := r.mu * float64(len(s.bounds))
	if gain <= 0.1*barrier {
		r.mu /= 10
	}
	r.mu = min(r.mu, s.restorationMu())
	switch {
	case r.progresses(before, max(gain, barrier)):
		return nil
	case s.feasibleWithin(s.tolerance):
		return s.endRestoration(true)
	case s.nudge() || s.startOver():
		return nil
	case s.wasFeasible:
		return fail(Stalled, "the iterates left the feasible points, and found no way back")
	}
	return fail(Infeasible, "the constraints seem infeasible: their violation has stopped falling, with the largest at %.3g", s.violation(s.at))
}

// progresses notes an iteration from the given ½‖residual‖², which gained so much or may yet with a lower mu. It
// reports false after a few that gained nothing, or many that together gained less than a hundredth.
func (r *restoration) progresses(before, gain float64) bool {
	const negligible, mostIdle, mostSlow = 1e-9, 4, 50
	r.idle++
	if gain > negligible*before {
		r.idle = 0
	}
	r.slow++
	if before < 0.99*r.slowFrom {
		r.slow, r.slowFrom = 0, before
	}
	return r.idle < mostIdle && r.slow < mostSlow
}

// moveWithoutMultipliers makes the trial point the current one, if its derivatives are finite.
func (s *Solver) moveWithoutMultipliers(alpha float64) bool {
	clear(s.trial.y)
	clear(s.trial.z)
	if !s.differentiate(s.trial) {
		s.differentiate(s.at)
		return false
	}
	s.at, s.trial, s.stepLength = s.trial, s.at, alpha
	return true
}

// nudge moves x a little in an irregular direction, since symmetry may hold the iterates on a saddle or a maximum of
// the violation. It reports false if the last nudge led no lower.
func (s *Solver) nudge() bool {
	r := &s.restoration
	if r.nudged > 0 && s.at.theta > 0.99*r.nudged {
		return false
	}
	r.nudged = s.at.theta
	dw := s.step.w
	clear(dw)
	for j, x := range s.at.w[:s.n] {
		if !s.fixed[j] {
			_, irregular := math.Modf(float64(float64(j+1) * math.Phi))
			dw[j] = 0.1 * (irregular - 0.4) * max(math.Abs(x), 0.1)
		}
	}
	for k, b := range s.bounds {
		dw[b.index] = b.sign * max(b.sign*dw[b.index], -s.at.gap[k]/2)
	}
	if !s.evaluateAlong(1, dw) || !s.moveWithoutMultipliers(1) {
		return false
	}
	s.restartRestoration()
	return true
}

// startOver lowers the violation from the start, which the objective may have led away from, and then begins the main
// phase anew. It reports false if that has been tried.
func (s *Solver) startOver() bool {
	r := &s.restoration
	if r.triedStart {
		return false
	}
	r.triedStart = true
	copy(s.trial.w, s.start)
	if !s.evaluate(s.trial) || !s.moveWithoutMultipliers(1) {
		return false
	}
	r.goal, r.nudged, s.mu = 0, 0, s.firstMu
	s.restartRestoration()
	return true
}

// endRestoration returns to the main phase with new multipliers, and with an empty filter if afresh.
func (s *Solver) endRestoration(afresh bool) error {
	s.restoration.active = false
	s.shortened, s.barred, s.jamSteps = 0, 0, 0
	if afresh {
		s.filter.reset()
	}
	for k, gap := range s.at.gap {
		s.at.z[k] = min(s.mu/gap, 1e3)
	}
	keepNearCentre(s.at.z, s.at.gap, s.mu)
	return s.estimateMultipliers()
}
