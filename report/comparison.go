package report

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"sync"

	"github.com/optsweep/optsweep/internal/naming"
)

// Options says what to compare.
type Options struct {
	// Measure is one of Results.Measures, or a sum of them such as "f_evals + 3*g_evals". If empty, it is the first of
	// them that every solver keeps.
	Measure string
	// Solvers are those to compare, in this order. If empty, all are. Ratios are to the best of these alone.
	Solvers []string
	// Seed decides the resampling behind the profiles' bands.
	Seed uint32
	// SolvedBy says when a run has solved its instance, and Tolerance is that of ByValue. Both may be left out.
	SolvedBy  Rule
	Tolerance float64
	// Gradient, if set, judges each run as if its stop rule had this looser bound on the gradient.
	Gradient float64
	// Reference, if set, is the solver that the verdict is about. Only its pairs are tested, so less is corrected for.
	Reference string
	// IgnoreFamilies counts every problem as independent evidence.
	IgnoreFamilies bool
	// Keep, if set, chooses the instances.
	Keep func(Instance) bool
	// Warnings are sentences on the results that only the caller can know. They come first among those of the Verdict.
	Warnings []string
}

// Comparison sets solvers against each other on the instances that all of them have finished. Each of its results
// is computed when first asked for and then shared, so callers must not change them. It is safe for concurrent use.
type Comparison struct {
	Measure Measure
	// Solvers and Instances give the meaning of every index in the results.
	Solvers   []string
	Instances []Instance
	// SolvedBy is the rule that was applied.
	SolvedBy Rule
	// Reference indexes Solvers, and is -1 if the Options name none.
	Reference int
	// Problems counts the distinct problems among the instances.
	Problems int
	// Sample is what the statistics rest on.
	Sample Sample
	// Unfinished counts the instances that are left out because only some of the solvers have a run.
	Unfinished int
	// Unsolved counts the instances that no solver solved. They stay in every denominator.
	Unsolved int

	table     *runTable
	judge     *judge
	seed      uint32
	tolerance float64
	gradient  float64
	caveats   []string
	// place and row give the index here of each solver and instance of the table: leftOut, unfinished, or from 0 up.
	place, row []int32
	// These hold one item for each instance.
	problem []int32 // numbered by name so that the order of the runs cannot matter
	targets []target
	// These hold one item for each instance and solver, instance by instance.
	runs     []int
	outcomes []Outcome
	toLevel  []float64 // under ByValue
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

const leftOut, unfinished = -1, -2

// Compare takes a snapshot of the results. It fails on an unknown measure, solver or rule, and on a negative cost.
func (r *Results) Compare(options Options) (*Comparison, error) {
	c := &Comparison{Solvers: slices.Clone(options.Solvers), table: new(r.snapshot()), seed: options.Seed, caveats: options.Warnings}
	if len(c.Solvers) == 0 {
		c.Solvers = r.Solvers()
	}
	if err := c.placeSolvers(r); err != nil {
		return nil, err
	}
	c.Reference = slices.Index(c.Solvers, options.Reference)
	if c.Reference < 0 && options.Reference != "" {
		return nil, fmt.Errorf("the reference %q is not among the solvers that are compared%s", options.Reference, naming.Hint(options.Reference, c.Solvers))
	}
	if c.gradient = options.Gradient; c.gradient != 0 {
		var err error
		if c.table, err = c.table.atGradient(c.gradient); err != nil {
			return nil, err
		}
	}
	c.judge = newJudge(c.table)
	c.gather(options.Keep)
	c.findSample(options.IgnoreFamilies)
	if err := c.chooseRule(options); err != nil {
		return nil, err
	}
	c.findOutcomes()
	return c.WithMeasure(options.Measure)
}

// WithMeasure returns the same comparison by another measure, which may be empty as in Options.
func (c *Comparison) WithMeasure(measure string) (*Comparison, error) {
	name, available := measure, c.table.measures()
	if name == "" {
		name = c.commonMeasure(available)
	}
	if c.table.isSum(name) {
		if err := c.table.checkSum(name, available); err != nil {
			return nil, err
		}
	} else if _, fixed := fixedMeasure(name); !slices.Contains(available, name) && (!fixed || len(c.table.runs) > 0 && measure != "") {
		return nil, fmt.Errorf("no run has the measure %q; there are %s%s", name, strings.Join(available, ", "), naming.Hint(name, available))
	}
	d := new(*c)
	if err := d.findCosts(name); err != nil {
		return nil, err
	}
	d.standings, d.performance = sync.OnceValue(d.findStandings), sync.OnceValue(d.profileRatios)
	d.pairwise, d.minima, d.verdict = sync.OnceValue(d.scorePairs), sync.OnceValue(d.findMinima), sync.OnceValue(d.conclude)
	return d, nil
}

func (c *Comparison) placeSolvers(r *Results) error {
	c.place = slices.Repeat([]int32{leftOut}, len(r.solvers.values))
	for s, solver := range c.Solvers {
		number := r.solvers.find(solver)
		if number < 0 {
			return fmt.Errorf("there is no solver %q%s", solver, naming.Hint(solver, r.solvers.values))
		} else if c.place[number] != leftOut {
			return fmt.Errorf("the solver %q is named twice", solver)
		}
		c.place[number] = int32(s)
	}
	return nil
}

// gather finds the instances that every solver has finished, with their runs and targets.
func (c *Comparison) gather(keep func(Instance) bool) {
	width, table := len(c.Solvers), c.table
	compared, finished := make([]bool, len(c.place)), make([]int, len(table.instances.values))
	for number, s := range c.place {
		compared[number] = s != leftOut
	}
	for _, run := range table.runs {
		if compared[run.solver] {
			finished[run.instance]++
		}
	}
	targets := c.judge.targets(compared)
	c.row, c.Instances, c.targets = make([]int32, len(finished)), make([]Instance, 0, len(finished)), targets[:0]
	for number, count := range finished {
		switch instance := table.instance(int32(number)); {
		case count == 0 || keep != nil && !keep(instance):
			c.row[number] = leftOut
		case count < width:
			c.row[number] = unfinished
			c.Unfinished++
		default:
			c.row[number] = int32(len(c.Instances))
			c.Instances, c.targets = append(c.Instances, instance), append(c.targets, targets[number])
		}
	}
	c.runs = make([]int, len(c.Instances)*width)
	for position, run := range table.runs {
		if i, s := c.row[run.instance], c.place[run.solver]; i >= 0 && s >= 0 {
			c.runs[c.index(int(i), int(s))] = position
		}
	}
}

// Entry says where a run stands in a Comparison.
type Entry struct {
	// Instance is -1 for an instance that some solver has yet to finish.
	Instance, Solver int
	// Position is the number of runs that were added to the Results before it.
	Position int
}

// Entries yields an entry for each of the chosen solvers' runs on the chosen instances, in the order in which they were added.
func (c *Comparison) Entries() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for position, run := range c.table.runs {
			i, s := c.row[run.instance], c.place[run.solver]
			if i != leftOut && s != leftOut && !yield(Entry{int(max(i, -1)), int(s), position}) {
				return
			}
		}
	}
}

// RunAt returns all that is kept of an entry's run.
func (c *Comparison) RunAt(entry Entry) Run { return c.table.run(entry.Position) }

// Run returns all that is kept of a run.
func (c *Comparison) Run(instance, solver int) Run {
	return c.table.run(c.runs[c.index(instance, solver)])
}

// Figure returns one of a run's figures, or NaN.
func (c *Comparison) Figure(instance, solver int, name string) float64 {
	return c.table.figures[name].at(c.runs[c.index(instance, solver)])
}

// IndexInResults returns a solver's position among all of Results.Solvers, which no choice of solvers changes.
func (c *Comparison) IndexInResults(solver int) int { return slices.Index(c.place, int32(solver)) }

// Outcome returns what a run achieved.
func (c *Comparison) Outcome(instance, solver int) Outcome {
	return c.outcomes[c.index(instance, solver)]
}

// Maximized reports whether more is better on an instance.
func (c *Comparison) Maximized(instance int) bool { return c.targets[instance].sign < 0 }

func (c *Comparison) index(instance, solver int) int { return instance*len(c.Solvers) + solver }

// value returns the final value of the function that is minimised.
func (c *Comparison) value(instance, solver int) float64 {
	return c.targets[instance].sign * c.judge.f.at(c.runs[c.index(instance, solver)])
}
