package report

import (
	"maps"
	"math"
	"slices"
	"strconv"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// optimumTolerance is how far above the known optimum, as a share of max(1, |optimum|), a run may end and still
// have reached it. Published optima often have six digits, and a gradient test leaves flat problems a little short.
const optimumTolerance = 1e-4

// Ranking compares solvers instance by instance, in the manner of Dolan and Moré's performance profiles (2002).
// An instance is one problem at one size from one start. It counts once every solver has finished it and is then
// forgotten, so rows in the sweep's order need no memory. The figures do not depend on the order of the rows.
type Ranking struct {
	cost      cost
	standings []standing // in the sweep's order
	open      map[int64]*instance
	instances int64 // that every solver has finished
	unsolved  int64 // of those, how many no solver solved
}

type instance struct {
	runs     []run // by solver
	finished int
}

type run struct {
	outcome outcome
	cost    float64
	kept    bool // the solver keeps the measure
}

type outcome uint8

const (
	unfinished outcome = iota
	solved
	elsewhere // converged above the known optimum
	failed
	skipped
	crashed
	outcomes
)

// standing is one solver's record.
type standing struct {
	solver string
	counts [outcomes]int64
	kept   bool // some run kept the measure
	wins   int64
	// efficiency sums least cost / own cost in fixed point, where the order of the terms cannot matter.
	efficiency int64
	// costs counts the finite costs, rounded to the digits that are shown.
	costs map[float64]int64
}

const (
	efficiencyUnit = 1 << 30
	costDigits     = 3
)

// NewRanking starts to rank the solvers of a sweep, given by their labels in the sweep's order.
func NewRanking(solvers []string, by Measure) *Ranking {
	r := &Ranking{cost: by.cost(), open: map[int64]*instance{}}
	for _, solver := range solvers {
		r.standings = append(r.standings, standing{solver: solver, costs: map[float64]int64{}})
	}
	return r
}

// Add takes each row of the sweep once, in any order. The row's index gives its instance and its solver.
func (r *Ranking) Add(row *optsweepv1.Row) {
	solvers := int64(len(r.standings))
	if solvers == 0 || row.GetIndex() < 0 {
		return
	}
	id := row.GetIndex() / solvers
	in := r.open[id]
	if in == nil {
		in = &instance{runs: make([]run, solvers)}
		r.open[id] = in
	}
	this := &in.runs[row.GetIndex()%solvers]
	if this.outcome != unfinished {
		return
	}
	this.outcome = outcomeOf(row)
	this.cost, this.kept = r.cost.of(row.GetResult())
	if in.finished++; in.finished == len(in.runs) {
		r.score(in.runs)
		delete(r.open, id)
	}
}

func outcomeOf(row *optsweepv1.Row) outcome {
	switch row.GetResult().GetStatus() {
	case optsweepv1.Status_STATUS_CONVERGED:
		if MissedOptimum(row) {
			return elsewhere
		}
		return solved
	case optsweepv1.Status_STATUS_SKIPPED:
		return skipped
	case optsweepv1.Status_STATUS_ERROR:
		return crashed
	default:
		return failed
	}
}

// MissedOptimum reports whether the problem's optimum is known and the run ended clearly above it.
func MissedOptimum(row *optsweepv1.Row) bool {
	optimum := row.GetOptimum()
	return row.Optimum != nil && row.GetResult().GetF()-optimum > optimumTolerance*max(1, math.Abs(optimum))
}

func (r *Ranking) score(runs []run) {
	r.instances++
	if !slices.ContainsFunc(runs, func(one run) bool { return one.outcome == solved }) {
		r.unsolved++
	}
	least := math.Inf(1)
	for i, one := range runs {
		r.standings[i].counts[one.outcome]++
		r.standings[i].kept = r.standings[i].kept || one.kept
		if one.hasCost() {
			least = min(least, one.cost)
		}
	}
	for i, one := range runs {
		if !one.hasCost() {
			continue
		}
		own, best := one.cost, least
		if r.cost.fromLeast {
			own, best = (own-least)/max(1, math.Abs(least)), 0
		}
		r.standings[i].record(own, best, r.cost.floor)
	}
}

// hasCost is false for the runs whose cost is infinite.
func (r run) hasCost() bool {
	return r.outcome == solved && r.kept && !math.IsNaN(r.cost) && !math.IsInf(r.cost, 0)
}

func (s *standing) record(own, best, floor float64) {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(max(own, 0), 'e', costDigits-1, 64), 64)
	s.costs[rounded]++
	own, best = max(own, floor), max(best, floor)
	if own == best {
		s.wins++
	}
	s.efficiency += int64(best / own * efficiencyUnit)
}

// median returns the lower median of the costs over all instances, the infinite ones included.
func (s *standing) median(instances int64) float64 {
	var seen int64
	for _, cost := range slices.Sorted(maps.Keys(s.costs)) {
		if seen += s.costs[cost]; 2*seen >= instances {
			return cost
		}
	}
	return math.Inf(1)
}
