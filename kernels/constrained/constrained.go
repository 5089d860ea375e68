// Package constrained minimises f(x) subject to c(x) = 0 by the reduced quasi-Newton methods of J. Ch. Gilbert,
// "Mise à jour de la métrique dans les méthodes de quasi-Newton réduites en optimisation avec contraintes d'égalité",
// M2AN 22(2), 1988, and by sequential quadratic programming.
//
// An Iterator makes one iteration at a time and leaves stopping to its caller; package minimize runs the same
// methods under budgets. When the Jacobian can be ordered into a band with a few dense rows and columns, an iteration
// of a reduced method with few degrees of freedom takes time and memory in proportion to the number of constraints.
// The iterates have the same bits on every machine.
package constrained

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// unitRoundoff is the spacing of the floating-point numbers at 1.
const unitRoundoff = 0x1p-52

// Counters holds the work of a run so far, the start included.
type Counters struct {
	// Iterations counts the steps taken, rescues included.
	Iterations int
	// FEvals and CEvals count evaluations of f and of the whole vector c.
	FEvals, CEvals int
	// Linearisations counts evaluations of the gradient and the Jacobian, each with its factorisation.
	Linearisations int
	// Restorations counts the solves with the Jacobian that go into steps.
	Restorations int
	// Updates counts quasi-Newton updates. Each is made or skipped at the beginning of the next step.
	Updates, SkippedCurvature, SkippedCriterion int
	// UnitSteps counts the searches that accepted ρ = 1.
	UnitSteps int
	// BasisChanges counts the times that a reduced method lost its matrix because the basis could not be continued.
	BasisChanges int
	// Resets counts the searches tried again from a fresh matrix.
	Resets int
	// Rescues counts the steps outside the method: away from a rank-deficient point, or towards feasibility alone.
	Rescues int
}

// Iterator is a method at work on a problem. It always stands at a point that it has linearised.
// The slices that it returns are its own, and valid until the next Step.
type Iterator struct {
	options     Options
	problem     problem.Problem
	constrainer problem.Constrainer
	// targets holds the values that the constraints must take, or is nil for zeros.
	targets []float64
	n, m    int
	// mostFree is the greatest dimension of the null space that the memory limit allows.
	mostFree int
	// reserve tells Options.Reserve of the memory for a null space of that dimension.
	reserve func(free int)
	// matrixArena holds a reduced method's matrix, which is replaced when the rank changes, and arena holds the rest.
	arena, matrixArena aligned.Arena

	y, trial point
	// at is the linearisation at y. anchor is the latest with a basis, which the next continues; it is nil when there is
	// nothing to continue. Both point into pair.
	pair       [2]linearisation
	at, anchor *linearisation
	// next holds the derivatives at the trial, which must be finite before it is accepted.
	next derivatives
	// basisChanged says that the basis could not be continued at some point since the method's last step.
	basisChanged bool

	model      model
	arc        arc
	penalty    penalty
	redundancy redundancy
	watch      watch
	// restorer is allocated by the few runs that need it.
	restorer *restorer

	violationCap, farthest, deepest float64
	stepLength                      float64
	counters                        Counters
	failure                         *Failure
}

// point is a place with the values there.
type point struct {
	x, c []float64
	// violation is ‖c‖₁.
	f, violation float64
}

// model is what sets the methods apart: a quasi-Newton matrix and the steps made from it.
type model interface {
	// prepare makes the update that the last step left pending, now that its end is linearised.
	prepare()
	// build fills it.arc. It reports false when the matrix gives no step.
	build() bool
	// record keeps what the update needs of an accepted step. It is called before the point moves.
	record(rho float64)
	// reset makes the matrix the identity and drops a pending update.
	reset()
	// fresh reports that the matrix is the identity that reset left.
	fresh() bool
}

// Release passes the Iterator's memory on to later ones, which saves time in a series of short runs. Neither the
// Iterator nor a slice that it has returned may be used afterwards. Calling it is optional.
func (it *Iterator) Release() {
	it.matrixArena.Release()
	it.arena.Release()
}

// X returns the current point.
func (it *Iterator) X() []float64 { return it.y.x }

// F returns f at the current point.
func (it *Iterator) F() float64 { return it.y.f }

// Gradient returns ∇f at the current point.
func (it *Iterator) Gradient() []float64 { return it.at.gradient }

// Constraints returns the constraints' values at the current point, less their targets.
func (it *Iterator) Constraints() []float64 { return it.y.c }

// Jacobian returns the constraints' derivatives at the current point.
func (it *Iterator) Jacobian() *linalg.Sparse { return it.at.jac }

// Multipliers returns the estimate of λ in the Lagrangian f + λ·c. A constraint set aside as redundant has 0.
func (it *Iterator) Multipliers() []float64 { return it.at.multipliers }

// GradientNorm returns the 2-norm of the reduced gradient, which equals that of the Lagrangian's gradient.
func (it *Iterator) GradientNorm() float64 { return it.at.gradientNorm }

// ConstraintNorm returns the 1-norm of all the constraints.
func (it *Iterator) ConstraintNorm() float64 { return it.y.violation }

// ConstraintRounding returns the part of ConstraintNorm that rounding can explain, 2⁻⁵²·Σ|Aᵢⱼxⱼ|,
// or 0 without Additions.RoundingDiscount.
func (it *Iterator) ConstraintRounding() float64 {
	if !it.options.Additions.RoundingDiscount {
		return 0
	}
	return float64(unitRoundoff * it.at.size)
}

// Residual returns GradientNorm + max(0, ConstraintNorm - ConstraintRounding), the measure to stop on.
func (it *Iterator) Residual() float64 {
	return it.GradientNorm() + max(0, it.ConstraintNorm()-it.ConstraintRounding())
}

// Converged reports whether Residual is within Options.Tolerance. The point is then stationary, but need not be the best minimum.
func (it *Iterator) Converged() bool { return it.Residual() <= it.options.Tolerance }

// StepLength returns the ρ of the last step, or NaN before the first.
func (it *Iterator) StepLength() float64 { return it.stepLength }

// Counters returns the work so far.
func (it *Iterator) Counters() Counters { return it.counters }

// Err returns the *Failure that has ended the run, or nil. A start that is not finite ends it before the first Step.
func (it *Iterator) Err() error {
	if it.failure == nil {
		return nil
	}
	return it.failure
}

// Step makes one iteration and linearises at its end. It allocates only when it first meets a larger null space or
// a new kind of trouble. Its error is a *Failure, which every later call repeats. The point has then not moved,
// unless the multipliers overflow there, which is NonFinite.
func (it *Iterator) Step() error {
	if it.failure == nil {
		it.failure = it.findNextPoint()
	}
	if it.failure == nil {
		it.y, it.trial = it.trial, it.y
		it.counters.Iterations++
		it.linearise()
	}
	return it.Err()
}

// findNextPoint fills it.trial.
func (it *Iterator) findNextPoint() *Failure {
	if it.watchProgress() {
		if failure := it.lowerViolation(); failure == nil || !it.resume() {
			return failure
		}
	}
	switch {
	case it.runaway():
		return it.diverged()
	case !it.at.usable:
		return it.leaveDeficiency()
	case it.watch.stall.Stalled(it.counters.Iterations):
		return fail(Stalled, nil, "%d iterations lowered neither the merit function nor the residual beyond rounding", it.watch.stall.Idle)
	}
	it.model.prepare()
	it.basisChanged = false
	if it.takeStep() {
		return nil
	}
	if it.options.Additions.Retries {
		if !it.model.fresh() {
			it.model.reset()
			it.counters.Resets++
			if it.takeStep() {
				return nil
			}
		}
		if it.takeRestoration() {
			return nil
		}
	}
	if it.options.Additions.InfeasibilityTest && it.infeasible() {
		it.beginRestoring(clearFall)
		return it.lowerViolation()
	}
	return fail(Stalled, nil, "no step along the arc lowers the merit function")
}

// takeStep searches the method's own arc.
func (it *Iterator) takeStep() bool {
	if !it.model.build() || !it.search() {
		return false
	}
	it.model.record(it.stepLength)
	return true
}

// takeRestoration searches along the restoration alone.
func (it *Iterator) takeRestoration() bool {
	if it.y.violation == 0 {
		return false
	}
	it.restore(it.arc.u, it.at, it.y.c)
	it.restoringArc(straight, it.at.multipliers)
	return it.search()
}

// restore writes to dst the move -A⁻c that the linearisation expects to cancel the constraints' values c.
func (it *Iterator) restore(dst []float64, with *linearisation, c []float64) {
	it.counters.Restorations++
	with.restoration(dst, c)
}

func (it *Iterator) evaluateConstraints(p *point) {
	if it.m > 0 {
		it.counters.CEvals++
		it.constrainer.Constraints(p.c, p.x)
	}
	if it.targets != nil {
		vec.Sub(p.c, p.c, it.targets)
	}
	p.violation = vec.Norm1(p.c)
}

func (it *Iterator) evaluateObjective(p *point) {
	it.counters.FEvals++
	p.f = it.problem.Value(p.x)
}

// evaluate reports whether the point and its values are finite. It spares the problem a point that is not.
func (it *Iterator) evaluate(p *point) bool {
	if !scalar.Finite(vec.NormInf(p.x)) {
		p.f, p.violation = math.NaN(), math.NaN()
		return false
	}
	it.evaluateObjective(p)
	it.evaluateConstraints(p)
	return scalar.Finite(p.f) && scalar.Finite(p.violation)
}
