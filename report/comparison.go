package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/optsweep/optsweep/internal/naming"
)

// Options says what to compare.
type Options struct {
	// Measure is one of Results.Measures. If empty, it is the first of them that every solver keeps.
	Measure string
	// Solvers are those to compare, in this order. If empty, all are. Ratios are to the best of these alone.
	Solvers []string
	// Seed decides the resampling behind the profiles' bands.
	Seed uint32
}

// Comparison sets solvers against each other on the instances that all of them have finished. Each of its results
// is computed when first asked for and then shared, so callers must not change them. It is safe for concurrent use.
type Comparison struct {
	Measure Measure
	// Solvers and Instances give the meaning of every index in the results.
	Solvers   []string
	Instances []Instance
	// Problems counts the distinct problems among the instances. They are the sample on which the statistics rest.
	Problems int
	// Unfinished counts the instances that are left out because only some of the solvers have a run.
	Unfinished int
	// Unsolved counts the instances that no solver solved. They stay in every denominator.
	Unsolved int

	table   runTable
	seed    uint32
	problem []int // of each instance, numbered by name so that the order of the runs cannot matter
	// These hold one item for each instance and solver, instance by instance.
	runs     []int
	outcomes []Outcome
	amounts  []float64 // the measure, whatever the outcome and with no floor

	keeps    []bool    // whether the solver has the measure at all
	ranked   []int     // the solvers that do
	cheapest []float64 // the least cost of each instance

	standings   func() []Standing
	performance func() *Profile
	pairwise    func() [][]Score
	minima      func() []int
	verdict     func() Verdict
}

// Compare takes a snapshot of the results. It fails on an unknown measure or solver, and on a negative cost.
func (r *Results) Compare(options Options) (*Comparison, error) {
	c := &Comparison{Solvers: slices.Clone(options.Solvers), table: r.snapshot(), seed: options.Seed}
	if len(c.Solvers) == 0 {
		c.Solvers = r.Solvers()
	}
	if err := c.gather(r); err != nil {
		return nil, err
	}
	name, available := options.Measure, r.Measures()
	if name == "" {
		name = c.commonMeasure(available)
	}
	if _, fixed := fixedMeasure(name); !slices.Contains(available, name) && (!fixed || r.Len() > 0 && options.Measure != "") {
		return nil, fmt.Errorf("no run has the measure %q; there are %s%s", name, strings.Join(available, ", "), naming.Hint(name, available))
	}
	if err := c.price(name); err != nil {
		return nil, err
	}
	c.standings, c.performance = sync.OnceValue(c.stand), sync.OnceValue(c.profileRatios)
	c.pairwise, c.minima, c.verdict = sync.OnceValue(c.scorePairs), sync.OnceValue(c.findMinima), sync.OnceValue(c.judge)
	return c, nil
}

// gather finds the instances that every solver has finished, and their runs.
func (c *Comparison) gather(r *Results) error {
	width := len(c.Solvers)
	place := slices.Repeat([]int{-1}, len(r.solvers.values))
	for s, solver := range c.Solvers {
		number, known := r.solvers.numbers[solver]
		if !known {
			return fmt.Errorf("there is no solver %q%s", solver, naming.Hint(solver, r.solvers.values))
		} else if place[number] >= 0 {
			return fmt.Errorf("the solver %q is named twice", solver)
		}
		place[number] = s
	}
	finished := make([]int, len(r.instances.values))
	for _, run := range r.runs {
		if place[run.solver] >= 0 {
			finished[run.instance]++
		}
	}
	row, problems := make([]int, len(finished)), map[string]int{}
	for i, count := range finished {
		if count > 0 && count == width {
			row[i], c.Instances = len(c.Instances), append(c.Instances, r.instances.values[i])
			problems[r.instances.values[i].Problem] = 0
		} else if count > 0 {
			c.Unfinished++
		}
	}
	c.runs = make([]int, len(c.Instances)*width)
	for position, run := range r.runs {
		if s := place[run.solver]; s >= 0 && finished[run.instance] == width {
			c.runs[row[run.instance]*width+s] = position
		}
	}
	for number, name := range slices.Sorted(maps.Keys(problems)) {
		problems[name] = number
	}
	c.Problems, c.problem = len(problems), make([]int, len(c.Instances))
	for i, instance := range c.Instances {
		c.problem[i] = problems[instance.Problem]
	}
	return nil
}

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
			keeps[s], converged = !math.IsNaN(of(c.runs[k])), converged || c.table.status(c.runs[k]) == Converged
		}
		keeps[s] = keeps[s] || !converged
	}
	return keeps
}

// price works out every run's outcome and cost.
func (c *Comparison) price(name string) error {
	var of func(run int) float64
	c.Measure, of = c.table.measure(name)
	c.keeps = c.whoKeeps(of)
	for s, keeps := range c.keeps {
		if keeps {
			c.ranked = append(c.ranked, s)
		}
	}
	width, f, optimum := len(c.Solvers), c.table.figures["f"], c.table.figures["optimum"]
	c.outcomes, c.amounts = make([]Outcome, len(c.runs)), make([]float64, len(c.runs))
	c.cheapest = make([]float64, len(c.Instances))
	for i, instance := range c.Instances {
		runs, outcomes, amounts := c.runs[i*width:][:width], c.outcomes[i*width:][:width], c.amounts[i*width:][:width]
		known := firstKnown(optimum, runs)
		for s, run := range runs {
			outcomes[s], amounts[s] = outcomeOf(c.table.status(run), f.at(run), known), of(run)
			if amounts[s] < 0 && name != "f" && outcomes[s] == Solved {
				return fmt.Errorf("%s has %s = %g on %s, and a cost cannot be negative", c.Solvers[s], name, amounts[s], instance)
			}
		}
		if name == "f" {
			measureFromLeast(amounts, outcomes)
		}
		if !slices.Contains(outcomes, Solved) {
			c.Unsolved++
		}
		c.cheapest[i] = math.Inf(1)
		for s := range runs {
			c.cheapest[i] = min(c.cheapest[i], c.Cost(i, s))
		}
	}
	return nil
}

// firstKnown lets a figure of the problem that one source gives judge the runs of the others too.
func firstKnown(values column, runs []int) float64 {
	for _, run := range runs {
		if value := values.at(run); !math.IsNaN(value) {
			return value
		}
	}
	return math.NaN()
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

func (c *Comparison) index(instance, solver int) int { return instance*len(c.Solvers) + solver }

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

// Outcome returns what a run achieved.
func (c *Comparison) Outcome(instance, solver int) Outcome {
	return c.outcomes[c.index(instance, solver)]
}

// Run returns all that is kept of a run.
func (c *Comparison) Run(instance, solver int) Run {
	return c.table.run(c.runs[c.index(instance, solver)], c.Instances[instance], c.Solvers[solver])
}
