package report

import (
	"fmt"
	"math"
	"slices"
)

func (c *Comparison) commonMeasure(available []string) string {
	for _, name := range available {
		if _, of := c.table.measure(name); !slices.Contains(c.whoKeeps(of), false) {
			return name
		}
	}
	return append(available, usualMeasures[0].Name)[0]
}

func (c *Comparison) whoKeeps(of func(run int) float64) []bool {
	keeps := make([]bool, len(c.Solvers))
	for s := range keeps {
		// A solver that never converged has no cost to give, and is ranked on its failures.
		converged := false
		for k := s; k < len(c.runs) && !keeps[s]; k += len(keeps) {
			keeps[s], converged = !math.IsNaN(of(c.runs[k])), converged || c.outcomes[k].converged()
		}
		keeps[s] = keeps[s] || !converged
	}
	return keeps
}

// findCosts works out every run's cost.
func (c *Comparison) findCosts(name string) error {
	var of func(run int) float64
	c.Measure, of = c.table.measure(name)
	c.keeps, c.ranked = c.whoKeeps(of), nil
	for s, keeps := range c.keeps {
		if keeps {
			c.ranked = append(c.ranked, s)
		}
	}
	if c.SolvedBy == ByValue && !c.Measure.isAccuracy() {
		c.Measure.Meaning += " up to the level"
	}
	width := len(c.Solvers)
	c.amounts, c.cheapest = make([]float64, len(c.runs)), make([]float64, len(c.Instances))
	for i, instance := range c.Instances {
		outcomes, amounts := c.outcomes[i*width:][:width], c.amounts[i*width:][:width]
		for s := range amounts {
			amounts[s] = c.amountOf(i, s, of)
			if amounts[s] < 0 && name != "f" && outcomes[s] == Solved {
				return fmt.Errorf("%s has %s = %g on %s, and a cost cannot be negative", c.Solvers[s], name, amounts[s], instance)
			}
		}
		if name == "f" {
			measureFromLeast(amounts, outcomes)
		}
		c.cheapest[i] = math.Inf(1)
		for s := range amounts {
			c.cheapest[i] = min(c.cheapest[i], c.Cost(i, s))
		}
	}
	return nil
}

func (c *Comparison) amountOf(instance, solver int, of func(run int) float64) float64 {
	run, toLevel := c.runs[c.index(instance, solver)], c.EvaluationsToLevel(instance, solver)
	switch {
	case c.Measure.Name == "f":
		return c.value(instance, solver)
	case math.IsNaN(toLevel) || c.Measure.isAccuracy():
		return of(run)
	case c.Measure.Name == "evaluations" || of(run) == c.judge.evaluations(run):
		return toLevel
	case toLevel < c.judge.evaluations(run):
		return of(run) * (toLevel / c.judge.evaluations(run))
	}
	return of(run)
}

// costsOf returns a solver's cost on each instance.
func (c *Comparison) costsOf(solver int) []float64 {
	costs := make([]float64, len(c.Instances))
	for i := range costs {
		costs[i] = c.Cost(i, solver)
	}
	return costs
}

// measureFromLeast turns final values, which have no natural zero, into gaps to the least that solved the instance.
func measureFromLeast(values []float64, outcomes []Outcome) {
	least := math.Inf(1)
	for s, value := range values {
		if outcomes[s] == Solved && finite(value) {
			least = min(least, value)
		}
	}
	for s, value := range values {
		values[s] = (value - least) / max(1, math.Abs(least))
	}
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// Cost returns the measure of a run, raised to the floor. It is +Inf unless the run solved its instance.
func (c *Comparison) Cost(instance, solver int) float64 {
	return max(c.Amount(instance, solver), c.Measure.Floor)
}

// Amount is Cost without the floor: the number to print.
func (c *Comparison) Amount(instance, solver int) float64 {
	if k := c.index(instance, solver); c.outcomes[k] == Solved && finite(c.amounts[k]) {
		return c.amounts[k]
	}
	return math.Inf(1)
}

// Ratio returns a run's cost over the least on its instance: 1 for every winner, and +Inf unless it solved it.
func (c *Comparison) Ratio(instance, solver int) float64 {
	if cost := c.Cost(instance, solver); finite(cost) {
		return min(cost/c.cheapest[instance], math.MaxFloat64)
	}
	return math.Inf(1)
}
