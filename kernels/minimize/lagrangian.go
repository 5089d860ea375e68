package minimize

import (
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// lagrangian is σ·f + λ·c as a problem in x, so that the type hessian can serve its second derivatives.
type lagrangian struct {
	eval   *evaluator
	sigma  float64
	lambda []float64

	jacobian *linalg.Sparse
	work     []float64
}

// exactLagrangian is one with the model's own Hessian.
type exactLagrangian struct{ *lagrangian }

var _ problem.Hessianer = exactLagrangian{}

// newLagrangianHessian returns the Hessian of l, which evaluates and counts through l.eval.
func newLagrangianHessian(l *lagrangian) *hessian {
	model := &problem.Model{Problem: l, Lower: l.eval.model.Lower, Upper: l.eval.model.Upper}
	if l.eval.hasLagrangianHessian() {
		model.Problem = exactLagrangian{l}
	}
	h := newHessian(newEvaluator(l.eval.ctx, model, l.eval.start, l.eval.memory))
	h.source = l.eval
	return h
}

func (l *lagrangian) Dim() int { return l.eval.Dim() }

func (l *lagrangian) Value(x []float64) float64 {
	c := make([]float64, len(l.lambda))
	l.eval.Constraints(c, x)
	return float64(l.sigma*l.eval.Value(x)) + vec.Dot(l.lambda, c)
}

func (l *lagrangian) Gradient(grad, x []float64) {
	if l.jacobian == nil {
		l.jacobian, l.work = l.eval.NewJacobian(), make([]float64, len(x))
	}
	l.eval.Jacobian(l.jacobian, x)
	l.jacobian.TransposedProduct(grad, l.lambda)
	if l.sigma != 0 {
		l.eval.Gradient(l.work, x)
		vec.Axpy(grad, l.sigma, l.work)
	}
}

func (l exactLagrangian) HessianEntries() int        { return l.eval.LagrangianHessianEntries() }
func (l exactLagrangian) NewHessian() *linalg.Sparse { return l.eval.NewLagrangianHessian() }

func (l exactLagrangian) Hessian(hess *linalg.Sparse, x []float64) {
	l.eval.LagrangianHessian(hess, x, l.sigma, l.lambda)
}
