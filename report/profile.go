package report

import (
	"errors"
	"math"
	"slices"
	"sort"
	"sync"
)

// Profile gives, for each solver, the share of instances that it solved within a budget x.
type Profile struct {
	// Instances are those that the shares are of, as indices of Comparison.Instances.
	Instances []int
	Curves    []Curve
}

// Curve is one solver's profile: 0 before its first step, and level after each.
type Curve struct {
	// Solver indexes Comparison.Solvers.
	Solver int
	// Budgets holds, for each of the profile's instances, the x at which the solver solved it, or +Inf.
	Budgets []float64

	sorted []float64 // the finite budgets
	steps  func() []Step
}

// Step is a point of a curve.
type Step struct {
	X, Share float64
	// Low and High bound a 95% confidence interval for the share at this X, by the percentile bootstrap. It resamples
	// whole units of the Sample.
	Low, High float64
}

const maxSteps = 256

// Steps returns the points to draw, with their bands, in rising X. Each is exact, but past 256 steps only the last in
// each 256th of the profile's logarithmic range is kept, with the first of all.
func (c Curve) Steps() []Step {
	if c.steps == nil {
		return nil
	}
	return c.steps()
}

// At returns the exact share at x, however the steps were thinned.
func (c Curve) At(x float64) float64 {
	within := sort.Search(len(c.sorted), func(k int) bool { return c.sorted[k] > x })
	return float64(within) / float64(max(len(c.Budgets), 1))
}

// PerformanceProfile returns the profile of Dolan and Moré (2002), in which x is the Ratio.
func (c *Comparison) PerformanceProfile() *Profile { return c.performance() }

func (c *Comparison) profileRatios() *Profile {
	instances := make([]int, len(c.Instances))
	for i := range instances {
		instances[i] = i
	}
	return c.profile(instances, c.ranked, c.Ratio)
}

// ErrNoHistory is DataProfile's error when there is nothing to draw one from.
var ErrNoHistory = errors.New("no run has a history of f")

// DataProfile returns the profile of Moré and Wild (2009), in which x is evaluations/(n + 1). Whatever its status, a
// run has solved its instance at the first evaluation with f ≤ fL + tolerance·(f0 - fL), where fL is the known
// optimum or else the least feasible value that any of the solvers found. The tolerance lies strictly between 0 and 1.
//
// With constraints a low f may only be infeasible, so a run solves its instance at its end, if the point that it returns
// is feasible and at that level. Solvers with no history are left out, and so are constrained instances with no final f.
func (c *Comparison) DataProfile(tolerance float64) (*Profile, error) {
	if err := checkTolerance(tolerance); err != nil {
		return nil, err
	}
	var instances, solvers []int
	for i := range c.Instances {
		hasValue := func(run int) bool { return !math.IsNaN(c.judge.f.at(run)) }
		if !c.targets[i].constrained || slices.ContainsFunc(c.runs[c.index(i, 0):][:len(c.Solvers)], hasValue) {
			instances = append(instances, i)
		}
	}
	recorded := c.solversWith(func(run int) bool { return c.table.runs[run].detail.hasHistory() })
	for s, solver := range c.Solvers {
		if slices.Contains(recorded, solver) {
			solvers = append(solvers, s)
		}
	}
	if len(solvers) == 0 || len(instances) == 0 {
		return nil, ErrNoHistory
	}
	return c.profile(instances, solvers, func(i, s int) float64 {
		evaluations, reached := c.judge.reach(c.runs[c.index(i, s)], &c.targets[i], tolerance)
		if !reached || math.IsNaN(evaluations) {
			return math.Inf(1)
		}
		return max(evaluations, 1) / (float64(max(c.Instances[i].N, 0)) + 1)
	}), nil
}

// profile draws the curves of a budget, which is positive, and infinite for a run that never solved its instance.
func (c *Comparison) profile(instances, solvers []int, budget func(instance, solver int) float64) *Profile {
	p := &Profile{Instances: instances, Curves: make([]Curve, len(solvers))}
	low, high := math.Inf(1), 0.0
	for k, s := range solvers {
		budgets := make([]float64, len(instances))
		for j, i := range instances {
			budgets[j] = budget(i, s)
		}
		sorted := slices.DeleteFunc(slices.Clone(budgets), func(x float64) bool { return !finite(x) })
		slices.Sort(sorted)
		if len(sorted) > 0 {
			low, high = min(low, sorted[0]), max(high, sorted[len(sorted)-1])
		}
		p.Curves[k] = Curve{Solver: s, Budgets: budgets, sorted: sorted}
	}
	// All curves share the resamples, so the first to be asked for its steps works out those of all.
	outlines := sync.OnceValue(func() []outline {
		outlines, units := make([]outline, len(solvers)), make([]int, len(instances))
		for k, curve := range p.Curves {
			outlines[k] = outline{curve.Budgets, curve.thinned(low, high)}
		}
		for j, i := range instances {
			units[j] = c.Sample.UnitOf(i)
		}
		addBands(outlines, units, c.seed)
		return outlines
	})
	for k := range p.Curves {
		p.Curves[k].steps = func() []Step { return outlines()[k].steps }
	}
	return p
}

// thinned finds the curve's steps, and thins them for an axis from low to high.
func (c Curve) thinned(low, high float64) []Step {
	var steps []Step
	for k, x := range c.sorted {
		if k+1 == len(c.sorted) || c.sorted[k+1] > x {
			steps = append(steps, Step{X: x, Share: float64(k+1) / float64(len(c.Budgets))})
		}
	}
	if len(steps) <= maxSteps {
		return steps
	}
	origin := math.Log(low)
	scale := (maxSteps - 1) / (math.Log(high) - origin)
	band := func(k int) float64 { return math.Floor((math.Log(steps[k].X) - origin) * scale) }
	kept := []Step{steps[0]}
	for k, here := 1, band(1); k+1 < len(steps); k++ {
		if next := band(k + 1); next > here {
			kept, here = append(kept, steps[k]), next
		}
	}
	return append(kept, steps[len(steps)-1])
}
