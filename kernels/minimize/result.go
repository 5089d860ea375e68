package minimize

import (
	"fmt"
	"math"
)

// Status says how a run ended.
type Status string

// The statuses. Only the loop says Converged, by its own test.
const (
	Converged        Status = "converged"
	IterationLimit   Status = "iteration_limit"
	EvaluationLimit  Status = "evaluation_limit"
	TimeLimit        Status = "time_limit"
	Stalled          Status = "stalled"
	LineSearchFailed Status = "line_search_failed"
	Breakdown        Status = "breakdown"
	NonFinite        Status = "non_finite"
	Unbounded        Status = "unbounded"
	Skipped          Status = "skipped"
)

// Result is the outcome of a run. A number that was not measured is NaN.
type Result struct {
	Status Status
	// Message says why the run ended, with the measured value beside its threshold.
	Message string
	// X is the point that passed the stop rule, or else the best finite iterate, or else the start. If a trial
	// point showed f to be Unbounded, it is that one. It is nil when the run was Skipped.
	X []float64
	// F, GradientNorm and ConstraintNorm belong to X. With bounds alone the gradient is the projected one, and with
	// constraints the Lagrangian's. ConstraintNorm sums the distances of c and X from their ranges.
	F, GradientNorm, ConstraintNorm float64
	// StartF is f at the start, within the bounds and without noise.
	StartF float64
	// AtFloor reports that the run stalled at a local minimum: X did not pass the stop rule, but the derivatives
	// there show that no more decrease can be had in floating point. It also marks a solution at which a constraint's
	// gradient vanishes, so that no multipliers exist.
	AtFloor bool
	// FurtherDecrease is a fall in f that was found downhill of X although X passed the stop rule, or else 0. It is sought only
	// where the gradient has hardly fallen since the start. Under constraints it is an estimate.
	FurtherDecrease float64
	// Multipliers holds λ of the Lagrangian f + λ·c + z·x at X, for a problem with constraints, and BoundMultipliers
	// holds z, for one with bounds. Each is positive at an upper limit and negative at a lower one.
	Multipliers, BoundMultipliers []float64
	// ActiveBounds and ActiveConstraints list, counted from 0, the variables and the rows that are at a limit.
	ActiveBounds, ActiveConstraints []int
	Iterations                      int
	// FEvals, GEvals and HEvals count the values, gradients, and Hessians or Hessian products that the method
	// asked for. What the loop evaluates only to judge it is in the counters check_f_evals, check_g_evals and
	// check_h_evals. A gradient that is taken by differences counts as the values that it takes.
	FEvals, GEvals, HEvals int
	// SkippedUpdates counts the quasi-Newton updates that were not made.
	SkippedUpdates int
	// Counters holds the method's own counts, by name.
	Counters map[string]float64
	// History holds the best feasible f so far against evaluations. Thinning makes a count at most 10% late.
	History []Progress
	// Milestones holds what it had cost to meet each looser bound on the gradient.
	Milestones []Milestone
	// Trace holds the iterates, if Settings asked.
	Trace []Iterate
	// Diagnostics is set if Settings asked.
	Diagnostics *Diagnostics
}

// Progress says that F was the best value after so many evaluations, FEvals + GEvals + HEvals.
type Progress struct {
	Evaluations int
	F           float64
}

// ending is why a run ends. Methods return it as their error.
type ending struct {
	status  Status
	message string
	// settled marks a stall in which a method that compares values alone found nothing lower nearby.
	// That is a step of length zero, so it meets the stop rules on step and change of f.
	settled bool
	// trial is the point, with its f, that showed f to be unbounded. It is returned in place of an iterate.
	trial *point
	// cancelled is the context's error when the caller gave up.
	cancelled error
}

func (e *ending) Error() string { return e.message }

func endWith(status Status, format string, args ...any) *ending {
	return &ending{status: status, message: fmt.Sprintf(format, args...)}
}

func skippedResult(end *ending) Result {
	nan := math.NaN()
	return Result{Status: Skipped, Message: end.message, F: nan, StartF: nan, GradientNorm: nan, ConstraintNorm: nan}
}

func (r *run) result(end *ending) Result {
	returned := &r.best
	r.markMilestone(returned)
	result := Result{
		Status: end.status, Message: end.message,
		X: returned.x, F: returned.f, GradientNorm: returned.gradientNorm, ConstraintNorm: returned.constraintNorm,
		StartF: r.eval.startF, AtFloor: r.atFloor, FurtherDecrease: r.shortBy,
		Multipliers: returned.multipliers, BoundMultipliers: r.boundMultipliers,
		ActiveBounds: r.activeBounds, ActiveConstraints: r.activeConstraints,
		Iterations: r.iterations,
		FEvals:     r.eval.values, GEvals: r.eval.gradients, HEvals: r.eval.hessians,
		SkippedUpdates: r.skippedUpdates,
		Counters:       map[string]float64{},
		History:        append([]Progress{}, r.eval.history.entries...),
		Milestones:     append([]Milestone(nil), r.milestones.entries...),
	}
	if returned.known == 0 {
		result.Multipliers = nil
	}
	for _, count := range []struct {
		name  string
		calls int
	}{
		{"c_evals", r.eval.constraints}, {"linearisations", r.eval.jacobians},
		{"check_f_evals", r.check.values}, {"check_g_evals", r.check.gradients}, {"check_h_evals", r.check.hessians},
	} {
		if count.calls > 0 {
			*r.counter(count.name) += float64(count.calls)
		}
	}
	for _, name := range r.method.Counters {
		if name != "skipped_updates" {
			r.counter(name) // present even if the run ended before the method looked it up
		}
	}
	for _, c := range r.counters {
		result.Counters[c.name] = *c.count
	}
	if r.observer != nil {
		r.observer.report(r, returned, &result)
	}
	return result
}
