package minimize

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Features returns what the problem has. Its restrictions are among those that the Method handles.
func (s *Session) Features() problem.Features { return s.r.features }

// Bounds returns a lower and an upper bound for each variable, infinite where it is free. The start is within them.
func (s *Session) Bounds() (lower, upper []float64) {
	lower, upper = s.r.bounds()
	return slices.Clone(lower), slices.Clone(upper)
}

// NumConstraints returns the number of rows of c, equalities and inequalities together.
func (s *Session) NumConstraints() int { return s.r.m }

// Ranges returns the least and the greatest value that each row of c may take. They are equal for an equality.
// A method that handles equalities and no inequalities gets zeros, with Constraints shifted to match.
func (s *Session) Ranges() (lower, upper []float64) {
	lower, upper = make([]float64, s.r.m), make([]float64, s.r.m)
	if s.r.method.handles().Has(problem.Inequalities) {
		for i := range lower {
			lower[i], upper[i] = s.r.model.Range(i)
		}
	}
	return lower, upper
}

// Constraints writes the constraints' values at x to c. The counter c_evals counts the calls.
func (s *Session) Constraints(c, x []float64) {
	s.fill(c, s.r.m, x, func() {
		s.r.eval.Constraints(c, x)
		if targets := s.r.model.ConstraintLower; targets != nil && !s.r.method.handles().Has(problem.Inequalities) {
			vec.Sub(c, c, targets)
		}
	})
}

// Jacobian returns the constraints' derivatives at x, one row a constraint, which the next call overwrites. It
// returns nil once the run has ended. The counter linearisations counts the calls.
func (s *Session) Jacobian(x []float64) *linalg.Sparse {
	return s.serveMatrix(x, func() *linalg.Sparse {
		if s.jacobian == nil {
			s.jacobian = s.r.eval.NewJacobian()
		}
		s.r.eval.Jacobian(s.jacobian, x)
		return s.jacobian
	})
}

// NumResiduals returns the length of r when f = Σ rᵢ², and else 0.
func (s *Session) NumResiduals() int { return s.r.eval.NumResiduals() }

// Residuals writes r(x) to r, and counts as a value of f. It is for a problem whose Features have residuals.
func (s *Session) Residuals(r, x []float64) {
	s.fill(r, s.NumResiduals(), x, func() {
		s.needResiduals()
		defer s.refund(x)()
		s.r.eval.Residuals(r, x)
		s.sawValue(x, vec.Dot(r, r))
		s.residuals, s.residualsAt = append(s.residuals[:0], r...), append(s.residualsAt[:0], x...)
	})
}

// ResidualJacobian is Jacobian for the residuals. It counts as a gradient.
func (s *Session) ResidualJacobian(x []float64) *linalg.Sparse {
	return s.serveMatrix(x, func() *linalg.Sparse {
		s.needResiduals()
		if s.residualJacobian == nil {
			s.residualJacobian = s.r.eval.NewResidualJacobian()
		}
		s.r.eval.ResidualJacobian(s.residualJacobian, x)
		if slices.Equal(x, s.residualsAt) { // ∇f = 2Jᵀr spares the judge a gradient
			trial := s.visit(x)
			s.residualJacobian.TransposedProduct(trial.g, s.residuals)
			vec.Scale(trial.g, 2, trial.g)
			trial.known |= knownGradient
		}
		return s.residualJacobian
	})
}

func (s *Session) needResiduals() {
	if !s.r.features.Has(problem.Residuals) {
		panic(endWith(Skipped, "%s needs residuals, which this problem does not give", s.r.method.Name))
	}
}

// HessianProduct writes ∇²f(x)·v to dst. Without second derivatives in the problem, it costs two gradients.
func (s *Session) HessianProduct(dst, x, v []float64) {
	s.checkLength(v, s.r.n)
	s.fill(dst, s.r.n, x, func() {
		if s.products == nil {
			s.products = mustHave(reserveProducts(s.r))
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
	return s.serveMatrix(x, func() *linalg.Sparse {
		if s.matrix == nil {
			s.matrix = mustHave(reserveHessian(s.r))
		}
		s.matrix.moveTo(x, nil)
		return s.matrix.matrix
	})
}

// LagrangianHessian is Hessian for sigma·f + lambda·c. Its pattern is the same in every call.
func (s *Session) LagrangianHessian(x []float64, sigma float64, lambda []float64) *linalg.Sparse {
	s.checkLength(lambda, s.r.m)
	return s.serveMatrix(x, func() *linalg.Sparse {
		s.lagrangian.eval, s.lagrangian.sigma, s.lagrangian.lambda = s.r.eval, sigma, lambda
		if s.lagrangianHessian == nil {
			h := newLagrangianHessian(&s.lagrangian)
			mustHave(h, s.r.reserve("the Hessian", h.bytes()))
			s.lagrangianHessian = mustHave(h, h.allocate())
		}
		s.lagrangianHessian.moveTo(x, nil)
		return s.lagrangianHessian.matrix
	})
}

func (s *Session) serveMatrix(x []float64, work func() *linalg.Sparse) (matrix *linalg.Sparse) {
	if !s.serve(x, func() { matrix = work() }) {
		return nil
	}
	return matrix
}

func mustHave(h *hessian, end error) *hessian {
	if end != nil {
		panic(end)
	}
	return h
}
