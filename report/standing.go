package report

import (
	"cmp"
	"math"
	"slices"
)

// Standing is one solver's record over all the instances.
type Standing struct {
	// Solver indexes Comparison.Solvers.
	Solver int
	// Place counts from 1, and equal records share it. It is 0 for a solver that does not keep the measure, which has
	// no costs and takes no part in the performance profile, the pairwise table or the verdict.
	Place int
	// Outcomes counts the runs by what they achieved.
	Outcomes map[Outcome]int
	// Failures counts the runs that are neither Solved nor Elsewhere, by status.
	Failures map[string]int
	// WinShare is the share of instances on which it had the least cost. Tied solvers all win.
	WinShare float64
	// Efficiency is the mean of least cost / own cost, to which a failure adds 0.
	Efficiency float64
	// Median is the lower median of its amounts, the infinite ones included.
	Median float64
	// GeometricMean is exp(mean(log(cost + shift))) - shift over the Common instances, which every placed solver
	// solved, so that no number has to stand in for a failure. It is NaN if there are none.
	GeometricMean float64
	Common        int
	// BestOfAll counts, among the Multistart instances, those that it solved at the best f found from any start. They
	// are the instances of problems that have five starts or more, and no known optimum.
	BestOfAll, Multistart int
}

// Standings returns the solvers' records, best first: by efficiency, then by instances solved, then by wins.
func (c *Comparison) Standings() []Standing { return c.standings() }

// fixedSum adds numbers between -1 and 1 in fixed point, where the order of the terms cannot matter and opposite
// terms cancel exactly. It has room for a hundred million of them.
type fixedSum int64

const fixedUnit = 1 << 36

func (s *fixedSum) add(x float64) { *s += fixedSum(math.Round(x * fixedUnit)) }

func (s fixedSum) mean(terms int) float64 { return float64(s) / float64(max(terms, 1)) / fixedUnit }

func (c *Comparison) findStandings() []Standing {
	var common []int
	for i := range c.Instances {
		if !slices.ContainsFunc(c.ranked, func(s int) bool { return !finite(c.Cost(i, s)) }) {
			common = append(common, i)
		}
	}
	standings := make([]Standing, len(c.Solvers))
	multistarts := c.multistarts()
	for s := range standings {
		standings[s] = c.record(s, common)
		standings[s].Multistart = len(multistarts)
		for _, i := range multistarts {
			if t := &c.targets[i]; c.Outcome(i, s) == Solved && c.judge.isClose(c.runs[c.index(i, s)], t, t.foundAnywhere) {
				standings[s].BestOfAll++
			}
		}
	}
	order := func(a, b Standing) int {
		if c.keeps[a.Solver] != c.keeps[b.Solver] {
			if c.keeps[a.Solver] {
				return -1
			}
			return 1
		}
		return cmp.Or(cmp.Compare(b.Efficiency, a.Efficiency), cmp.Compare(b.Outcomes[Solved], a.Outcomes[Solved]), cmp.Compare(b.WinShare, a.WinShare))
	}
	slices.SortStableFunc(standings, order)
	for k := range c.ranked {
		standings[k].Place = k + 1
		if k > 0 && order(standings[k-1], standings[k]) == 0 {
			standings[k].Place = standings[k-1].Place
		}
	}
	return standings
}

func (c *Comparison) record(s int, common []int) Standing {
	record := Standing{Solver: s, Outcomes: map[Outcome]int{}, Failures: map[string]int{}, GeometricMean: math.NaN()}
	var wins int
	var efficiency fixedSum
	amounts := make([]float64, len(c.Instances))
	for i := range c.Instances {
		outcome, ratio := c.Outcome(i, s), c.Ratio(i, s)
		record.Outcomes[outcome]++
		if !outcome.converged() {
			record.Failures[c.table.status(c.runs[c.index(i, s)])]++
		}
		if ratio == 1 {
			wins++
		}
		efficiency.add(1 / ratio)
		amounts[i] = c.Amount(i, s)
	}
	record.WinShare, record.Efficiency = float64(wins)/float64(max(len(amounts), 1)), efficiency.mean(len(amounts))
	record.Median = lowerMedian(amounts)
	if c.keeps[s] && len(common) > 0 {
		const logRange = 1024 // no float64 has a greater logarithm
		var logs fixedSum
		for _, i := range common {
			logs.add(math.Log(c.Cost(i, s)+c.Measure.Shift) / logRange)
		}
		record.Common, record.GeometricMean = len(common), math.Exp(logs.mean(len(common))*logRange)-c.Measure.Shift
	}
	return record
}

// lowerMedian sorts the values.
func lowerMedian(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return values[(len(values)-1)/2]
}

// leastStarts is how many starts of a problem make it worth asking how often a solver finds the best of them all.
const leastStarts = 5

// multistarts returns the instances of the problems that have many starts and no known optimum.
func (c *Comparison) multistarts() (instances []int) {
	if c.judge.f == nil {
		return nil
	}
	variantOf := func(i int) storedInstance {
		return c.table.instances.values[c.table.runs[c.runs[c.index(i, 0)]].instance]
	}
	starts := make([]int, len(c.table.variants.values))
	for i := range c.Instances {
		if stored := variantOf(i); stored.repeat <= 1 {
			starts[stored.variant]++
		}
	}
	for i := range c.Instances {
		if starts[variantOf(i).variant] >= leastStarts && math.IsNaN(c.targets[i].optimum) {
			instances = append(instances, i)
		}
	}
	return instances
}
