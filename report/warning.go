package report

import (
	"fmt"
	"maps"
	"slices"

	"github.com/optsweep/optsweep/internal/display"
)

func (c *Comparison) warnings() (warnings []string) {
	if c.Measure.IsTime() {
		if warning := c.processorWarning(); warning != "" {
			warnings = append(warnings, warning)
		}
	}
	if count := len(c.DifferentMinima()); count > 0 {
		warnings = append(warnings, fmt.Sprintf("On %s the solvers converged to different minima, with values %g or more apart.",
			display.Plural(count, "instance"), SameValue))
	}
	unpriced := 0
	for k, outcome := range c.outcomes {
		if outcome == Solved && !finite(c.amounts[k]) && c.keeps[k%len(c.Solvers)] {
			unpriced++
		}
	}
	if unpriced > 0 {
		warnings = append(warnings, fmt.Sprintf("The cost is infinite for %s with no number for %s.", display.Plural(unpriced, "solved run"), c.Measure.Name))
	}
	if c.Unfinished > 0 {
		warnings = append(warnings, fmt.Sprintf("Left out: %s that only some solvers have finished.", display.Plural(c.Unfinished, "instance")))
	}
	return warnings
}

func (c *Comparison) processorWarning() string {
	// The code path matters as much as the model, but a table of results does not record it.
	paths := map[string]bool{"": true}
	for _, machine := range c.table.machines.values {
		paths[machine.SIMD] = true
	}
	const unknown = "an unknown one"
	processors, mixed := c.spread(func(m Machine) string {
		switch {
		case m.Processor == "":
			return unknown
		case m.SIMD != "" && len(paths) > 2:
			return m.Processor + " with SIMD " + m.SIMD
		}
		return m.Processor
	})
	if len(processors) > 1 {
		text := fmt.Sprintf("The times come from different processors (%s)", list(processors, "and"))
		if mixed == 0 {
			return text + ". Each instance ran on one kind, so the ratios are fair, but medians and means mix them."
		}
		return text + fmt.Sprintf(", even within %s. Rank by evaluations, or run with same_worker: true.", display.Plural(mixed, "instance"))
	}
	if workers, mixed := c.spread(func(m Machine) string { return m.Worker }); mixed > 0 && processors[0] == unknown {
		return fmt.Sprintf("The times come from %s, whose processors are not recorded and may differ.", list(workers, "and"))
	}
	return ""
}

// spread returns the kinds of machine that gave a cost, and the number of instances that had more than one.
func (c *Comparison) spread(kindOf func(Machine) string) (kinds []string, mixed int) {
	of := make([]string, len(c.table.machines.values))
	for k, machine := range c.table.machines.values {
		of[k] = kindOf(machine)
	}
	seen := map[string]bool{}
	var here []string
	for i := range c.Instances {
		here = here[:0]
		for s := range c.Solvers {
			if kind := of[c.table.runs[c.runs[c.index(i, s)]].machine]; finite(c.Cost(i, s)) && !slices.Contains(here, kind) {
				here, seen[kind] = append(here, kind), true
			}
		}
		if len(here) > 1 {
			mixed++
		}
	}
	return slices.Sorted(maps.Keys(seen)), mixed
}
