package minimize

import (
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// The evaluator also stands for each part of the model that the problem has. The residuals count as a value of f,
// their Jacobian as a gradient, and the Lagrangian's Hessian as a Hessian. The constraints and their Jacobian are
// outside the budget, and have the counters c_evals and linearisations.
var (
	_ problem.Constrainer         = (*evaluator)(nil)
	_ problem.Residualer          = (*evaluator)(nil)
	_ problem.LagrangianHessianer = (*evaluator)(nil)
)

// counted returns the model with the evaluator in place of its functions, for a method in another package.
func (e *evaluator) counted() *problem.Model {
	counted := *e.model
	counted.Problem = e
	if counted.Constraints != nil {
		counted.Constraints = e
	}
	if counted.Residuals != nil {
		counted.Residuals = e
	}
	if e.hasLagrangianHessian() {
		counted.Lagrangian = e
	}
	return &counted
}

func (e *evaluator) NumConstraints() int { return e.model.NumConstraints() }

func (e *evaluator) Constraints(c, x []float64) {
	if e.rows != nil {
		copy(c, e.rows.centre(e.callConstraints, x))
		return
	}
	e.callConstraints(c, x)
}

func (e *evaluator) callConstraints(c, x []float64) {
	e.checkDeadline()
	if len(c) > 0 {
		e.constraints++
		e.model.Constraints.Constraints(c, x)
	}
}

// NewJacobian returns a matrix without rows if there are no constraints.
func (e *evaluator) NewJacobian() *linalg.Sparse {
	if e.NumConstraints() == 0 {
		return &linalg.Sparse{Cols: e.Dim(), RowStart: []int{0}}
	}
	jac := e.newJacobian("the Jacobian", e.model.Constraints, e.NumConstraints(), e.model.Constraints.NewJacobian)
	return e.validated("NewJacobian", jac, e.NumConstraints())
}

func (e *evaluator) Jacobian(jac *linalg.Sparse, x []float64) {
	e.checkDeadline()
	if jac.Rows == 0 {
		return
	}
	e.jacobians++
	if e.rows != nil {
		e.rows.jacobian(e.callConstraints, jac, x)
		return
	}
	e.model.Constraints.Jacobian(jac, x)
}

// validated ends the run if a problem's matrix does not have the shape of a Jacobian with so many rows.
func (e *evaluator) validated(source string, jac *linalg.Sparse, rows int) *linalg.Sparse {
	if jac == nil || jac.Rows != rows || jac.Cols != e.Dim() {
		panic(endWith(Breakdown, "%s must return a matrix of %d rows and %d columns", source, rows, e.Dim()))
	}
	if err := jac.Validate(); err != nil {
		panic(endWith(Breakdown, "%s: %v", source, err))
	}
	return jac
}

func (e *evaluator) NumResiduals() int {
	if e.model.Residuals == nil {
		return 0
	}
	return e.model.Residuals.NumResiduals()
}

func (e *evaluator) Residuals(r, x []float64) {
	if e.squares != nil {
		copy(r, e.squares.centre(e.callResiduals, x))
		return
	}
	e.callResiduals(r, x)
}

func (e *evaluator) callResiduals(r, x []float64) {
	e.charge(1, 0, 0)
	e.model.Residuals.Residuals(r, x)
	e.saw(x, vec.Dot(r, r))
	e.noise.perturbAll(r)
}

func (e *evaluator) NewResidualJacobian() *linalg.Sparse {
	jac := e.newJacobian("the residuals' Jacobian", e.model.Residuals, e.NumResiduals(), e.model.Residuals.NewResidualJacobian)
	return e.validated("NewResidualJacobian", jac, e.NumResiduals())
}

func (e *evaluator) ResidualJacobian(jac *linalg.Sparse, x []float64) {
	if e.squares != nil {
		e.squares.jacobian(e.callResiduals, jac, x)
		return
	}
	e.charge(0, 1, 0)
	e.model.Residuals.ResidualJacobian(jac, x)
	e.noise.perturbAll(jac.Values)
}

// hasLagrangianHessian reports whether the three methods below may be called. Without constraints they use f's own.
func (e *evaluator) hasLagrangianHessian() bool {
	_, hasHessian := e.p.(problem.Hessianer)
	return e.model.Lagrangian != nil || hasHessian && e.NumConstraints() == 0
}

func (e *evaluator) LagrangianHessianEntries() int {
	if e.model.Lagrangian != nil {
		return e.model.Lagrangian.LagrangianHessianEntries()
	}
	return e.p.(problem.Hessianer).HessianEntries()
}

func (e *evaluator) NewLagrangianHessian() *linalg.Sparse {
	e.memory.addHessianTables(e.Dim(), e.LagrangianHessianEntries())
	if e.model.Lagrangian != nil {
		return e.model.Lagrangian.NewLagrangianHessian()
	}
	return e.p.(problem.Hessianer).NewHessian()
}

func (e *evaluator) LagrangianHessian(hess *linalg.Sparse, x []float64, sigma float64, lambda []float64) {
	if e.model.Lagrangian == nil {
		e.Hessian(hess, x)
		vec.Scale(hess.Values, sigma, hess.Values)
		return
	}
	e.charge(0, 0, 1)
	e.model.Lagrangian.LagrangianHessian(hess, x, sigma, lambda)
}
