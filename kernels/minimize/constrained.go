package minimize

import (
	"errors"

	"github.com/optsweep/optsweep/kernels/constrained"
	"github.com/optsweep/optsweep/kernels/problem"
)

// constrainedRun puts a constrained.Iterator under the loop.
type constrainedRun struct {
	iterator *constrained.Iterator
	// counts follows constrainedCounters.
	counts []*float64
}

var constrainedCounters = []struct {
	name string
	read func(constrained.Counters) int
}{
	{"c_evals", func(c constrained.Counters) int { return c.CEvals }},
	{"linearisations", func(c constrained.Counters) int { return c.Linearisations }},
	{"restorations", func(c constrained.Counters) int { return c.Restorations }},
	{"updates", func(c constrained.Counters) int { return c.Updates }},
	{"skipped_curvature", func(c constrained.Counters) int { return c.SkippedCurvature }},
	{"skipped_criterion", func(c constrained.Counters) int { return c.SkippedCriterion }},
	{"unit_steps", func(c constrained.Counters) int { return c.UnitSteps }},
	{"basis_changes", func(c constrained.Counters) int { return c.BasisChanges }},
	{"resets", func(c constrained.Counters) int { return c.Resets }},
	{"rescues", func(c constrained.Counters) int { return c.Rescues }},
}

var constrainedStatus = map[constrained.Cause]Status{
	constrained.NonFinite:     NonFinite,
	constrained.Stalled:       Stalled,
	constrained.Unbounded:     Unbounded,
	constrained.Diverged:      Breakdown,
	constrained.RankDeficient: Breakdown,
	constrained.Inconsistent:  Breakdown,
}

func newConstrainedRun(r *run, options constrained.Options) (stepper, error) {
	options.MemoryLimit, options.Checkpoint = r.settings.MemoryLimit, r.eval.checkDeadline
	options.Tolerance = feasibility
	if bound := r.settings.Stop.Gradient; bound != nil {
		options.Tolerance = *bound
	}
	var counted problem.Problem = r.eval
	if constraints, ok := r.problem.(problem.Constrainer); ok {
		counted = struct {
			problem.Problem
			problem.Constrainer
		}{r.eval, constraints}
	}
	iterator, err := constrained.New(counted, r.at.x, options)
	if err != nil {
		return nil, constrainedEnding(err)
	}
	c := &constrainedRun{iterator: iterator}
	for _, counter := range constrainedCounters {
		c.counts = append(c.counts, r.counter(counter.name))
	}
	c.count(r)
	if err := iterator.Err(); err != nil {
		// Placing the start would have the loop explain it, and only the iterator knows which derivative is at fault.
		r.at.f, r.at.constraintNorm = iterator.F(), iterator.ConstraintNorm()
		return nil, constrainedEnding(err)
	}
	c.place(r)
	return c, nil
}

func (c *constrainedRun) step(r *run) error {
	defer c.count(r) // also when a spent budget unwinds the step
	if err := c.iterator.Step(); err != nil {
		return constrainedEnding(err)
	}
	c.place(r)
	return nil
}

func (c *constrainedRun) place(r *run) {
	it := c.iterator
	r.place(point{
		x: it.X(), f: it.F(), gradientNorm: it.GradientNorm(), multipliers: it.Multipliers(),
		constraintNorm: it.ConstraintNorm(), constraintRounding: it.ConstraintRounding(),
	}, it.StepLength())
}

func (c *constrainedRun) count(r *run) {
	counters := c.iterator.Counters()
	for i, counter := range constrainedCounters {
		*c.counts[i] = float64(counter.read(counters))
	}
	r.skippedUpdates = counters.SkippedCurvature + counters.SkippedCriterion
}

func constrainedEnding(err error) error {
	if failure, ok := errors.AsType[*constrained.Failure](err); ok {
		return endWith(constrainedStatus[failure.Cause], "%s", failure.Message)
	}
	if _, ok := errors.AsType[*constrained.MemoryError](err); ok {
		return endWith(Skipped, "%v", err)
	}
	return err
}
