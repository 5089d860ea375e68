package minimize

import (
	"context"
	"errors"
	"math"

	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
)

// runaway times max(1, |f at the start|) is the depth below zero at which f counts as unbounded. It is far past any
// sensibly scaled minimum, and near enough that squares of gradients do not overflow on the way.
const runaway = 1e30

// evaluator is the only way from a method to its problem: it counts, enforces the budgets and keeps the history.
// A spent budget, a deadline or a runaway f unwinds the method by a panic that run.guarded catches, so that no
// method or inner loop has to check.
type evaluator struct {
	ctx   context.Context
	p     problem.Problem
	joint problem.ValueGradienter // nil if p has no such method

	values, gradients, hessians int

	// armed is false while the start is evaluated, which no budget may prevent.
	armed  bool
	budget int
	// feasible says that every point is feasible, so that any value counts for the history and the floor.
	feasible bool
	floor    float64
	history  history
}

var (
	_ problem.Problem         = (*evaluator)(nil)
	_ problem.ValueGradienter = (*evaluator)(nil)
)

func newEvaluator(ctx context.Context, p problem.Problem, stop Stop) *evaluator {
	e := &evaluator{ctx: ctx, p: p, budget: math.MaxInt, feasible: numConstraints(p) == 0, history: newHistory()}
	e.joint, _ = p.(problem.ValueGradienter)
	if stop.Evaluations != nil {
		e.budget = *stop.Evaluations
	}
	return e
}

func (e *evaluator) arm(startValue float64) {
	e.armed, e.floor = true, -runaway*max(1, math.Abs(startValue))
}

func (e *evaluator) spent() int { return e.values + e.gradients + e.hessians }

// charge counts evaluations that are about to be made. Call it directly only for a kind that has no method here.
func (e *evaluator) charge(values, gradients, hessians int) {
	if e.armed {
		e.checkDeadline()
		if e.spent()+values+gradients+hessians > e.budget {
			panic(endWith(EvaluationLimit, "%d evaluations (%d of f, %d of the gradient, %d of the Hessian); the next would pass the limit of %d",
				e.spent(), e.values, e.gradients, e.hessians, e.budget))
		}
	}
	e.values += values
	e.gradients += gradients
	e.hessians += hessians
}

// checkDeadline ends the run if its context has. Long computations between evaluations call it too.
func (e *evaluator) checkDeadline() {
	switch err := e.ctx.Err(); {
	case err == nil || !e.armed:
	case errors.Is(err, context.DeadlineExceeded):
		panic(endWith(TimeLimit, "the time limit passed after %d evaluations", e.spent()))
	default:
		panic(&ending{cancelled: err})
	}
}

func (e *evaluator) saw(f float64) float64 {
	if !e.feasible {
		return f
	}
	e.history.add(e.spent(), f)
	if e.armed && f < e.floor {
		panic(endWith(Unbounded, "f fell to %.3g, below %.3g", f, e.floor))
	}
	return f
}

func (e *evaluator) Dim() int { return e.p.Dim() }

func (e *evaluator) Value(x []float64) float64 {
	e.charge(1, 0, 0)
	return e.saw(e.p.Value(x))
}

func (e *evaluator) Gradient(grad, x []float64) {
	e.charge(0, 1, 0)
	e.p.Gradient(grad, x)
}

func (e *evaluator) ValueGradient(grad, x []float64) float64 {
	e.charge(1, 1, 0)
	if e.joint != nil {
		return e.saw(e.joint.ValueGradient(grad, x))
	}
	f := e.p.Value(x)
	e.p.Gradient(grad, x)
	return e.saw(f)
}

// Hessian needs a problem that is a problem.Hessianer.
func (e *evaluator) Hessian(hess *linalg.Sparse, x []float64) {
	e.charge(0, 0, 1)
	e.p.(problem.Hessianer).Hessian(hess, x)
}

// HessianProduct needs a problem that is a problem.HessianProducter.
func (e *evaluator) HessianProduct(dst, x, v []float64) {
	e.charge(0, 0, 1)
	e.p.(problem.HessianProducter).HessianProduct(dst, x, v)
}

func (e *evaluator) isQuadratic() bool {
	q, ok := e.p.(problem.Quadraticer)
	return ok && q.IsQuadratic()
}
