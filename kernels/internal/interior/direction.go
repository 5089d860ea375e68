package interior

import (
	"math"

	"github.com/optsweep/optsweep/kernels/vec"
)

// regularisation is what the correction of inertia remembers (Wächter and Biegler, section 3.1).
type regularisation struct {
	// deltaW and deltaC are in the current factor, and lastW is the last δw that was not 0.
	deltaW, deltaC, lastW float64
	// dependent counts the iterations in a row that needed δc. From the third it is used without asking.
	dependent int
}

// findDirection writes the Newton step for the barrier problem to s.step, with a δw of at least leastW. It reports
// false if no regularisation gives one.
func (s *Solver) findDirection(leastW float64) (bool, error) {
	const firstW, tiniestW, largestW = 1e-4, 1e-20, 1e40
	k, r := s.system, &s.regularisation
	clear(k.diagonal)
	s.addBoundCurvature(k.diagonal, s.at.z)
	k.load(true)
	copy(s.rw, s.at.lagrangian)
	s.addBarrierGradient(s.rw, s.mu, s.pull)

	smallC := 1e-8 * math.Sqrt(math.Sqrt(s.mu))
	r.deltaW, r.deltaC = leastW, 0
	if r.dependent >= 3 {
		r.deltaC = smallC
	}
	for {
		outcome, err := k.decompose(r.deltaW, r.deltaC)
		if err != nil {
			return false, err
		}
		if outcome == regular && k.solve(s.step.w, s.step.y, s.rw, s.at.residual) {
			break
		}
		switch {
		case outcome != indefinite && r.deltaC == 0 && s.m > 0:
			r.deltaC = smallC
		case r.deltaW == 0 && r.lastW == 0:
			r.deltaW = firstW
		case r.deltaW == 0:
			r.deltaW = max(tiniestW, r.lastW/3)
		case r.lastW == 0 || r.deltaW > 1e5*r.lastW:
			r.deltaW *= 100
		default:
			r.deltaW *= 8
		}
		if r.deltaW > largestW {
			return false, nil
		}
	}
	if r.deltaW > 0 {
		r.lastW = r.deltaW
		s.Counters.Regularized++
	}
	r.dependent++
	if r.deltaC == 0 || r.deltaW > 0 && r.dependent <= 3 {
		r.dependent = 0
	}
	return true, nil
}

// slope returns the derivative of phi along the step.
func (s *Solver) slope() float64 {
	gradient := s.scratch
	s.objectiveGradient(gradient)
	s.addBarrierGradient(gradient, s.mu, s.pull)
	return vec.Dot(gradient, s.step.w)
}

// objectiveGradient writes the gradient of the form's objective by w.
func (s *Solver) objectiveGradient(dst []float64) {
	clear(dst)
	for j, g := range s.gradient {
		if !s.fixed[j] {
			dst[j] = s.objectiveScale * g
		}
	}
}

// inconsistent reports whether the step leaves most of the residual of the linearised constraints, which is δc·dy.
func (s *Solver) inconsistent() bool {
	return s.regularisation.deltaC*vec.Norm(s.step.y) > 0.5*vec.Norm(s.at.residual) && !s.feasible()
}

// estimateMultipliers sets y to minimise the gradient of the Lagrangian, or to 0 if that takes large values.
func (s *Solver) estimateMultipliers() error {
	const largest = 1e3
	at, k := s.at, s.system
	clear(at.y)
	s.objectiveGradient(s.rw)
	for i, b := range s.bounds {
		s.rw[b.index] -= float64(b.sign * at.z[i])
	}
	if s.m > 0 && vec.NormInf(s.rw) > 0 {
		clear(k.diagonal)
		k.load(false)
		outcome, err := k.decompose(1, 0)
		if err != nil {
			return err
		}
		if outcome == regular && k.solve(s.step.w, s.step.y, s.rw, at.y) && vec.NormInf(s.step.y) <= largest {
			copy(at.y, s.step.y)
		}
	}
	s.addTransposed(at.lagrangian, s.objectiveScale, at.y)
	return nil
}
