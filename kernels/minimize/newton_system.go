package minimize

import (
	"github.com/optsweep/optsweep/kernels/internal/factor"
	"github.com/optsweep/optsweep/kernels/vec"
)

// leastShift keeps a shift from vanishing, which no doubling would undo.
const leastShift = 1e-300

// blindShift is the shift that, with no curvature at all, gives a step as long as x. It vanishes with the gradient,
// so it does not slow the last iterations.
func blindShift(at *point) float64 { return max(at.gradientNorm/max(1, vec.Norm(at.x)), leastShift) }

// newtonSystem solves (G + shift·I)d = −g at a point.
type newtonSystem struct {
	*hessian
	cholesky       *factor.Cholesky
	factorizations *float64
}

// newNewtonSystem returns the error that skips the run if the Hessian and its factor would pass the memory limit.
func newNewtonSystem(r *run) (*newtonSystem, error) {
	h, err := reserveHessian(r)
	if err != nil {
		return nil, err
	}
	plan := factor.PlanCholesky(h.matrix)
	if err := r.reserve("the Hessian with its factor", h.bytes()+plan.Bytes()); err != nil {
		return nil, err
	}
	cholesky := plan.New()
	cholesky.Checkpoint = r.eval.checkDeadline
	return &newtonSystem{h, cholesky, r.counter("factorizations")}, nil
}

// solve writes d, or reports false when the shifted Hessian is not positive definite.
func (s *newtonSystem) solve(d []float64, shift float64) bool {
	s.eval.checkDeadline()
	*s.factorizations++
	if !s.cholesky.Factor(s.matrix, shift) {
		return false
	}
	vec.Neg(d, s.g)
	s.cholesky.Solve(d)
	return finite(vec.NormInf(d))
}

// size returns the size of the Hessian's largest entry.
func (s *newtonSystem) size() float64 { return vec.NormInf(s.matrix.Values) }

// leastDiagonal bounds the Hessian's least eigenvalue from above.
func (s *newtonSystem) leastDiagonal() float64 {
	least := s.matrix.Values[0]
	for _, end := range s.matrix.RowStart[1:] {
		least = min(least, s.matrix.Values[end-1])
	}
	return least
}
