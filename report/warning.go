package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// findCaveats returns all that weakens the comparison, the gravest first, and the first reason to give no verdict.
func (c *Comparison) findCaveats() (warnings []string, reason string) {
	warnings = slices.Clone(c.caveats)
	if len(c.Instances) > 0 {
		for _, check := range []func() caveat{
			c.startingValues, c.problemScripts, c.stopRules, c.noise, c.unknownStopRules, c.uncomparedValues, c.skippedBySome,
			c.wrongDerivatives, c.tinyValues, c.hugeValues, c.stoppedShort, c.unconfirmedBest, c.unbounded,
			c.judgedUnderNoise, c.judgedByGradient, c.costsToLevel,
			c.programTimes, c.coldTimes, c.timeContradicts, c.hessianAsOne, c.processors, c.differentMinima, c.lackingMeasure,
		} {
			if found := check(); found.warning != "" {
				warnings, reason = append(warnings, strings.TrimSpace(found.warning)), cmp.Or(reason, found.reason)
			}
		}
	}
	if c.Unfinished > 0 {
		warnings = append(warnings, fmt.Sprintf("Left out: %s that only some solvers have finished.", display.Plural(c.Unfinished, "instance")))
	}
	return warnings, reason
}

func (c *Comparison) differentMinima() caveat {
	count := len(c.DifferentMinima())
	if count == 0 {
		return caveat{}
	}
	return warn("On %s the solvers converged to different minima, or stopped short of one.", display.Plural(count, "instance"))
}

// skippedBySome finds instances that a solver lost without running, which says nothing of its speed or reliability.
func (c *Comparison) skippedBySome() caveat {
	count, skippers := 0, map[string]bool{}
	for i := range c.Instances {
		outcomes := c.outcomes[i*len(c.Solvers):][:len(c.Solvers)]
		if !slices.Contains(outcomes, Skipped) || !slices.Contains(outcomes, Solved) {
			continue
		}
		count++
		for s, outcome := range outcomes {
			if outcome == Skipped {
				skippers[c.Solvers[s]] = true
			}
		}
	}
	if count == 0 {
		return caveat{}
	}
	return warn("Skipped runs of %s count as losses on %s that another solver solved. "+
		"To compare the methods where they apply, choose problems that all of them can run.",
		list(slices.Sorted(maps.Keys(skippers)), "and"), display.Plural(count, "instance"))
}

func (c *Comparison) lackingMeasure() caveat {
	count := 0
	for k, outcome := range c.outcomes {
		if outcome == Solved && !finite(c.amounts[k]) && c.keeps[k%len(c.Solvers)] {
			count++
		}
	}
	if count == 0 {
		return caveat{}
	}
	return warn("The cost is infinite for %s with no number for %s.", display.Plural(count, "solved run"), c.Measure.Name)
}

func (c *Comparison) processors() caveat {
	if !c.Measure.IsTime() {
		return caveat{}
	}
	return caveat{warning: c.processorWarning()}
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
