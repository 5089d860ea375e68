package minimize

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
)

// HessianProduct writes ∇²f(x)·v to dst. Without second derivatives in the problem, it costs two gradients.
func (s *Session) HessianProduct(dst, x, v []float64) {
	s.checkLength(v, s.r.n)
	s.fill(dst, s.r.n, x, func() {
		if s.products == nil {
			s.products = s.mustHave(reserveProducts(s.r))
		}
		if h := s.products; !slices.Equal(h.x, x) {
			h.moveTo(append(h.x[:0], x...), nil)
		}
		s.products.product(dst, v)
	})
}

// Hessian returns the lower triangle of ∇²f(x), which the next call overwrites, or nil once the run has ended.
// Without second derivatives in the problem, it costs 2n gradients.
func (s *Session) Hessian(x []float64) *linalg.Sparse {
	if !s.serve(x, func() {
		if s.matrix == nil {
			s.matrix = s.mustHave(reserveHessian(s.r))
		}
		s.matrix.moveTo(x, nil)
	}) {
		return nil
	}
	return s.matrix.matrix
}

func (*Session) mustHave(h *hessian, end error) *hessian {
	if end != nil {
		panic(end)
	}
	return h
}

// Constraints writes the constraints' values at x to c. The counter c_evals counts the calls.
func (s *Session) Constraints(c, x []float64) {
	s.fill(c, s.NumConstraints(), x, func() {
		if s.r.eval.checkDeadline(); len(c) > 0 {
			s.Count("c_evals", 1)
			s.r.problem.(problem.Constrainer).Constraints(c, x)
		}
	})
}

// Jacobian returns the constraints' derivatives at x, one row a constraint, which the next call overwrites. It
// returns nil once the run has ended. The counter linearisations counts the calls.
func (s *Session) Jacobian(x []float64) *linalg.Sparse {
	if !s.serve(x, func() {
		if s.r.eval.checkDeadline(); s.NumConstraints() == 0 {
			s.jacobian = &linalg.Sparse{Cols: s.r.n, RowStart: []int{0}}
			return
		}
		constraints := s.r.problem.(problem.Constrainer)
		if s.jacobian == nil {
			s.jacobian = constraints.NewJacobian()
		}
		s.Count("linearisations", 1)
		constraints.Jacobian(s.jacobian, x)
	}) {
		return nil
	}
	return s.jacobian
}
