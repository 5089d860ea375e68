package minimize

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// runaway times max(1, |f at the start|) is the depth below zero at which f counts as unbounded. It is far past any
// sensibly scaled minimum, and near enough that squares of gradients do not overflow on the way.
const runaway = 1e30

// evaluator is the only way to a problem: it counts, enforces the budgets and keeps the history. A run has one for
// the method and one for the judge. A spent budget, a deadline or a runaway f unwinds the method by a panic that
// guarded catches, so that no method or inner loop has to check.
type evaluator struct {
	ctx    context.Context
	model  *problem.Model
	p      problem.Problem
	memory *footprint
	joint  problem.ValueGradienter // nil if p has no such method

	values, gradients, hessians int
	constraints, jacobians      int

	// armed is false while the start is evaluated, which no budget may prevent.
	armed  bool
	budget int
	// lateChecks counts the looks at an ended context while a method that is not yet armed is being built.
	lateChecks int
	building   bool
	// other is the run's other evaluator when the gradient is differenced. They then share the budget.
	other *evaluator

	// keepsHistory says that any value within box counts for the history and the floor. The box is empty for a
	// built-in method, which never leaves it.
	keepsHistory bool
	box          kkt.Box
	history      history
	// startF is the first true value of f.
	startF, floor float64

	noise *noise // nil unless the settings ask for it
	differences
}

var (
	_ problem.Problem         = (*evaluator)(nil)
	_ problem.ValueGradienter = (*evaluator)(nil)
)

// newEvaluator returns one without limits, for a run that starts at the given point.
func newEvaluator(ctx context.Context, model *problem.Model, start []float64, memory *footprint) *evaluator {
	return new(evaluator).prepare(ctx, model, start, memory)
}

// prepare is newEvaluator in the place of one that is zero.
func (e *evaluator) prepare(ctx context.Context, model *problem.Model, start []float64, memory *footprint) *evaluator {
	e.ctx, e.model, e.memory, e.p = ctx, model, memory, model.Problem
	e.budget, e.startF, e.floor = math.MaxInt, math.NaN(), math.Inf(-1)
	e.joint, _ = e.p.(problem.ValueGradienter)
	e.prepareDifferences(start)
	return e
}

func (r *run) prepareEvaluators(ctx context.Context) {
	r.eval, r.check = r.parts.eval.prepare(ctx, r.model, r.at.x, r.memory), r.parts.check.prepare(ctx, r.model, r.at.x, r.memory)
	r.eval.building = true
	r.eval.keepsHistory, r.eval.history.entries, r.eval.noise = r.m == 0, r.parts.history[:0], newNoise(r.settings)
	if r.conditions != nil && r.method.Run != nil {
		r.eval.box = r.conditions.Variables
	}
	if budget := r.settings.Stop.Evaluations; budget != nil {
		r.eval.budget = *budget
	}
	if r.eval.differenced {
		r.eval.other, r.check.other, r.check.budget = r.check, r.eval, r.eval.budget
		r.check.isJudge = true
	}
}

func (e *evaluator) arm() { e.armed, e.floor = true, -runaway*max(1, math.Abs(e.startF)) }

func (e *evaluator) spent() int { return e.values + e.gradients + e.hessians }

// left returns what remains of the budget.
func (e *evaluator) left() int {
	if e.other != nil {
		return e.budget - e.spent() - e.other.spent()
	}
	return e.budget - e.spent()
}

// charge counts evaluations that are about to be made. Call it directly only for a kind that has no method here.
func (e *evaluator) charge(values, gradients, hessians int) {
	if e.armed {
		e.checkDeadline()
		if values+gradients+hessians > e.left() {
			panic(e.exhausted())
		}
	}
	e.values += values
	e.gradients += gradients
	e.hessians += hessians
}

func (e *evaluator) exhausted() *ending {
	if e.other != nil {
		return endWith(EvaluationLimit, "%d calls, differences included; the next would pass the limit of %d", e.budget-e.left(), e.budget)
	}
	return endWith(EvaluationLimit, "%d evaluations (%d of f, %d of the gradient, %d of the Hessian); the next would pass the limit of %d",
		e.spent(), e.values, e.gradients, e.hessians, e.budget)
}

// mostLateChecks lets a short set-up finish, so that even a run with no time reports its start. A long one, such as the
// analysis of a factor, checks every few milliseconds and so is ended.
const mostLateChecks = 32

// checkDeadline ends the run if its context has. Long computations between evaluations call it too.
func (e *evaluator) checkDeadline() {
	switch err := e.ctx.Err(); {
	case err == nil || !e.armed && !e.building:
	case !e.armed && e.lateChecks < mostLateChecks:
		e.lateChecks++
	case errors.Is(err, context.DeadlineExceeded):
		panic(endWith(TimeLimit, "the time limit passed after %d evaluations", e.spent()))
	default:
		panic(&ending{cancelled: err})
	}
}

// saw notes the true value at x.
func (e *evaluator) saw(x []float64, f float64) {
	if !e.armed && e.values == 1 {
		e.startF = f
	}
	if !e.keepsHistory || e.box.Lower != nil && e.box.Violation(x) > 0 {
		return
	}
	e.history.add(e.spent(), f)
	if f < e.floor {
		end := endWith(Unbounded, "f is %.3g at a trial point, below %.3g", f, e.floor)
		if scalar.Finite(f) && scalar.Finite(vec.NormInf(x)) {
			end.trial = &point{x: slices.Clone(x), f: f}
		}
		panic(end)
	}
}

func (e *evaluator) Dim() int { return e.p.Dim() }

func (e *evaluator) Value(x []float64) float64 {
	if e.differenced {
		return e.objective.centre(e.value, x)[0]
	}
	return e.call(x)
}

// call evaluates f once.
func (e *evaluator) call(x []float64) float64 {
	e.charge(1, 0, 0)
	f := e.p.Value(x)
	e.saw(x, f)
	return e.noise.perturb(f)
}

func (e *evaluator) Gradient(grad, x []float64) {
	if e.differenced {
		e.differenceGradient(grad, x)
		return
	}
	e.charge(0, 1, 0)
	e.p.Gradient(grad, x)
	e.noise.perturbAll(grad)
}

func (e *evaluator) ValueGradient(grad, x []float64) (f float64) {
	if e.differenced {
		f = e.Value(x)
		e.differenceGradient(grad, x)
		return f
	}
	e.charge(1, 1, 0)
	if e.joint != nil {
		f = e.joint.ValueGradient(grad, x)
	} else {
		f = e.p.Value(x)
		e.p.Gradient(grad, x)
	}
	e.saw(x, f)
	e.noise.perturbAll(grad)
	return e.noise.perturb(f)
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
