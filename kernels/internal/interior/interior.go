// Package interior is the primal-dual interior-point method with a filter line search of Wächter and Biegler
// (Mathematical Programming 106, 2006). For a falling μ it takes Newton steps on the optimality conditions of
//
//	minimise f(x) − μ·Σ log(gap to each bound)   subject to the constraints, with slacks for the inequalities.
//
// Every point that it evaluates is within the bounds of x. It never tests for convergence: the caller does.
package interior

import (
	"fmt"
	"math"

	"github.com/optsweep/optsweep/kernels/vec"
)

// Options connect a Solver to its caller. All but Growing must be set.
type Options struct {
	// Tolerance is the accuracy that the caller will ask for, and Barrier the first μ.
	Tolerance, Barrier float64
	// Reserve returns an error if what, of so many bytes, would pass MemoryLimit.
	Reserve     func(what string, bytes int64) error
	MemoryLimit int64
	// Growing is as in ldl.Factor.
	Growing func(bytes int64)
	// Checkpoint is called now and then in long computations, which it may abandon by a panic.
	Checkpoint func()
}

// Cause says why the method cannot go on.
type Cause int

// The causes.
const (
	NotFinite Cause = iota
	Infeasible
	Unbounded
	Diverged
	Stalled
	OutOfMemory
)

// Failure is the error of a method that cannot go on.
type Failure struct {
	Cause   Cause
	Message string
}

func (f *Failure) Error() string { return f.Message }

func fail(cause Cause, format string, args ...any) error {
	return &Failure{cause, fmt.Sprintf(format, args...)}
}

// Counters counts factorisations, iterations with a shifted Hessian, second-order corrections and restorations.
type Counters struct{ Factorizations, Regularized, Corrections, Restorations int }

// Solver is the method at work on one model.
type Solver struct {
	Counters Counters

	form
	tolerance float64
	// farAway is the size of x from which the iterates count as diverging.
	farAway float64
	// start and firstMu are w and μ at the beginning, and wasFeasible says that some x met the constraints.
	start       []float64
	firstMu     float64
	wasFeasible bool
	curvature   *curvature
	system      *system

	at, trial       *point
	step, corrected primalDual
	stepLength      float64
	mu              float64
	pull            []float64
	// tinySteps counts the iterations in a row whose step was lost in the rounding of w.
	tinySteps int
	// waited counts the iterations at a μ that is past its target.
	waited int

	regularisation regularisation
	filter         filter
	searchState
	restoration restoration

	// rw and rc are right-hand sides, and gradientBefore is the last point's lagrangian with the new multipliers.
	rw, rc, gradientBefore     []float64
	scratch, logs, multipliers []float64
}

// Step makes one iteration. Its error is a *Failure.
func (s *Solver) Step() error {
	s.wasFeasible = s.wasFeasible || s.violation(s.at) <= s.tolerance
	if s.freedom < 0 && !s.restoration.active && s.Counters.Restorations == 0 && !s.feasible() {
		s.startRestoration()
	}
	if s.restoration.active {
		return s.restore()
	}
	if size := vec.NormInf(s.at.x); size > s.farAway && s.watching == 0 {
		if s.feasible() && s.at.f < -math.Sqrt(size) {
			return fail(Unbounded, "f fell to %.3g as x grew to %.3g", s.at.f, size)
		}
		return fail(Diverged, "the iterates diverge: x has grown to %.3g, where f is %.3g", size, s.at.f)
	}
	const mostTinySteps = 8
	if s.tinySteps >= mostTinySteps {
		return fail(Stalled, "the step no longer moves x")
	}
	if s.jammed() {
		s.startRestoration()
		return s.restore()
	}
	if s.watching == 0 {
		s.lowerBarrier()
	}
	if s.curvature.exact() {
		s.evaluateHessian(s.objectiveScale, s.at.y)
	}
	// From a feasible point, which a restoration cannot improve, ever shorter steps nearer to the gradient are tried.
	for leastW := 0.0; leastW < 1e12; leastW = max(1e-4, 1e3*s.regularisation.deltaW) {
		if moved, err := s.move(leastW); moved || err != nil {
			return err
		}
		if !s.feasible() {
			s.startRestoration()
			return s.restore()
		}
		s.filter.reset()
	}
	return fail(Stalled, "no step lowers the barrier function or the error in the optimality conditions")
}

// move finds a direction and a step along it, and reports whether it could.
func (s *Solver) move(leastW float64) (bool, error) {
	found, err := s.findDirection(leastW)
	switch {
	case err != nil:
		return false, err
	case (!found || s.inconsistent()) && s.watching > 0:
		s.endWatch()
		return true, nil
	case !found || s.inconsistent():
		return false, nil
	case s.relativeSize(s.step.w) < 10*epsilon && s.watching == 0:
		s.tinySteps++
		return s.force(s.longestStep(s.step.w, s.tau())), nil
	}
	s.tinySteps = 0
	return s.search(), nil
}
