package minimize

import (
	"github.com/optsweep/optsweep/kernels/internal/factor"
	"github.com/optsweep/optsweep/kernels/internal/ldl"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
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
	cholesky       factor.Definite
	choleskyBytes  int64
	factorizations *float64
}

// newNewtonSystem returns the error that skips the run if the Hessian and its factor would pass the memory limit.
func newNewtonSystem(r *run) (*newtonSystem, error) {
	h, err := reserveHessian(r)
	if err != nil {
		return nil, err
	}
	plan := factor.PlanDefinite(h.matrix, r.eval.checkDeadline)
	if err := r.reserve("the Hessian with its factor", h.bytes()+plan.Bytes()); err != nil {
		return nil, err
	}
	return &newtonSystem{h, plan.New(), plan.Bytes(), r.counter("factorizations")}, nil
}

// solve writes d, or reports false when the shifted Hessian is not positive definite.
func (s *newtonSystem) solve(d []float64, shift float64) bool {
	s.eval.checkDeadline()
	*s.factorizations++
	if !s.cholesky.FactorDefinite(s.matrix, shift) {
		return false
	}
	vec.Neg(d, s.g)
	s.cholesky.Solve(d)
	return scalar.Finite(vec.NormInf(d))
}

// indefiniteSolver replaces x by G⁻¹x for any regular Hessian G, or returns the error that ends the run.
type indefiniteSolver func(x []float64) error

var errHessianSingular = endWith(Breakdown, "the Hessian is singular")

// newIndefiniteSolver pivots within the multifrontal factor if there is one, and else eliminates on a band.
func (s *newtonSystem) newIndefiniteSolver(r *run) (indefiniteSolver, error) {
	if frontal, ok := s.cholesky.(*ldl.Factor); ok {
		return s.frontalSolver(r, frontal), nil
	}
	plan := factor.PlanPivoted(s.matrix)
	if err := r.reserve("the Hessian with its factors", s.bytes()+s.choleskyBytes+plan.Bytes()); err != nil {
		return nil, err
	}
	pivoted := plan.New()
	pivoted.Checkpoint = r.eval.checkDeadline
	return func(x []float64) error {
		if !pivoted.Solve(s.matrix, x) || !scalar.Finite(vec.NormInf(x)) {
			return errHessianSingular
		}
		return nil
	}, nil
}

func (s *newtonSystem) frontalSolver(r *run, frontal *ldl.Factor) indefiniteSolver {
	frontal.Negligible = 0
	frontal.Limit, frontal.Growing = r.settings.MemoryLimit-s.bytes(), r.memory.add
	b := make([]float64, r.n)
	return func(x []float64) error {
		inertia, err := frontal.Factor(s.matrix)
		if err != nil {
			return endWith(Breakdown, "the Hessian cannot be factored: %v", err)
		}
		copy(b, x)
		const singularError = 1e-7 // the error that refinement leaves when the condition number is about 1e15
		if inertia.Zero > 0 || frontal.SolveRefined(s.matrix, x, b) > singularError {
			return errHessianSingular
		}
		return nil
	}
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
