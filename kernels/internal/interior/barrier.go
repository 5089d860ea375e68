package interior

import (
	"math"

	"github.com/optsweep/optsweep/kernels/vec"
)

// kktError measures how far a point is from solving the barrier problem.
type kktError struct {
	// The largest components. Large multipliers excuse errors: complementarity is relative to them, and dual may be
	// divided by dualScale.
	dual, primal, complementarity, dualScale float64
	// sum adds up all components, unscaled.
	sum float64
}

func (s *Solver) kktError(p *point) kktError {
	dual := s.scratch
	copy(dual, p.lagrangian)
	e := kktError{primal: vec.NormInf(p.residual), sum: p.theta}
	for k, b := range s.bounds {
		dual[b.index] += float64(b.sign * (float64(s.mu*s.pull[k]) - p.z[k]))
		off := math.Abs(float64(p.gap[k]*p.z[k]) - s.mu)
		e.sum += off
		if off > e.complementarity {
			e.complementarity = off
		}
	}
	e.sum += vec.Norm1(dual)
	const large = 100
	bounds := vec.Norm1(p.z)
	e.dual, e.dualScale = vec.NormInf(dual), max(1, (bounds+vec.Norm1(p.y))/float64(large*max(1, s.m+len(p.z))))
	e.complementarity /= max(1, bounds/float64(large*max(1, len(p.z))))
	return e
}

// lowerBarrier lowers μ for as long as the current point solves the barrier problem well enough. It falls
// superlinearly to a target at which the sum of gap·z should satisfy the caller.
func (s *Solver) lowerBarrier() {
	const within = 10
	tolerance := max(s.tolerance, 1e-14) * s.objectiveScale
	target := tolerance / float64(4*max(100, len(s.bounds)))
	if s.mu <= target {
		s.lowerPastTarget(tolerance)
		return
	}
	e := s.kktError(s.at)
	for forced := s.tinySteps > 0; s.mu > target; forced = false {
		if !forced && max(e.dual/e.dualScale, e.primal, e.complementarity) > within*s.mu {
			return
		}
		s.filter.reset()
		s.mu *= min(0.2, math.Sqrt(s.mu))
		if s.mu < 2*target {
			s.mu = target
		}
		e = s.kktError(s.at)
	}
}

// lowerPastTarget serves a caller who is still not satisfied, as where a gap and its z both vanish and so fall only
// as √μ. A lower μ disturbs the other conditions, so it waits until they hold, or have had some iterations to.
func (s *Solver) lowerPastTarget(tolerance float64) {
	const patience, least = 5, 1e-30
	e := s.kktError(s.at)
	s.waited++
	met := max(e.dual, e.primal) <= tolerance/2
	near := s.waited >= patience && max(e.dual/e.dualScale, e.primal) <= 100*tolerance
	if s.mu > least && (s.tinySteps > 0 || e.complementarity <= 10*s.mu && (met || near)) {
		s.filter.reset()
		s.mu, s.waited = s.mu/10, 0
	}
}
