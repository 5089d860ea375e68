package minimize

import (
	"errors"

	"github.com/optsweep/optsweep/kernels/constrained"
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
	options.Reserve = r.memory.holdForMethod
	options.Tolerance = feasibility
	if stop := &r.settings.Stop; stop.Gradient != nil || stop.GradientMax != nil {
		options.Tolerance = r.tolerance()
	}
	r.countsRounding = !options.Additions.RoundingDiscount
	iterator, err := constrained.New(r.eval.counted(), r.at.x, options)
	if err != nil {
		return nil, constrainedEnding(err)
	}
	r.releaseMethod = iterator.Release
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
	return c, c.report(r)
}

func (c *constrainedRun) step(r *run) error {
	defer c.count(r) // also when a spent budget unwinds the step
	if err := c.iterator.Step(); err != nil {
		return constrainedEnding(err)
	}
	return c.report(r)
}

// report hands the judge all that the iterator has evaluated at its point.
func (c *constrainedRun) report(r *run) error {
	it, p, has := c.iterator, r.trial, knownAll
	copy(p.x, it.X())
	copy(p.g, it.Gradient())
	copy(p.c, it.Constraints())
	copy(p.multipliers, it.Multipliers())
	p.f, p.jacobian = it.F(), it.Jacobian()
	if r.model.ConstraintLower != nil { // the iterator has subtracted the targets
		has &^= knownConstraints
	}
	return r.accept(has, it.StepLength())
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
