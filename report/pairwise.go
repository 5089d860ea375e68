package report

import "math"

// SameValue is how close two final values must be, absolutely, to count as the same minimum. Comparison.Excess has the
// exceptions.
const SameValue = 1e-3

// Score is one solver's record against another. Its counts add up to the number of instances.
type Score struct {
	// Wins, Losses and Ties go by cost, where both converged and their final values are the same minimum or are not known.
	Wins, Losses, Ties int
	// Lower and Higher count where both converged, but to different minima: this solver's is the lower, or the higher.
	Lower, Higher int
	// OnlyThis, OnlyOther and Neither count the rest, by who converged.
	OnlyThis, OnlyOther, Neither int
}

// Pairwise returns the score of solver a against solver b at [a][b]. A score is all zero on the diagonal, and for a
// solver that does not keep the measure.
func (c *Comparison) Pairwise() [][]Score { return c.pairwise() }

func (c *Comparison) scorePairs() [][]Score {
	width := len(c.Solvers)
	scores := make([][]Score, width)
	for a := range scores {
		scores[a] = make([]Score, width)
	}
	costs := make([]float64, width)
	for i := range c.Instances {
		outcomes := c.outcomes[i*width:][:width]
		for s := range costs {
			costs[s] = math.Inf(1)
			if amount := c.amounts[i*width+s]; !math.IsNaN(amount) {
				costs[s] = max(amount, c.Measure.Floor)
			}
		}
		for k, a := range c.ranked {
			for _, b := range c.ranked[:k] {
				scores[a][b].count(outcomes[a].converged(), outcomes[b].converged(), c.Excess(i, a, b), costs[a], costs[b])
			}
		}
	}
	for a := range scores {
		for b, s := range scores[a][:a] {
			scores[b][a] = Score{s.Losses, s.Wins, s.Ties, s.Higher, s.Lower, s.OnlyOther, s.OnlyThis, s.Neither}
		}
	}
	return scores
}

func (s *Score) count(converged, otherConverged bool, excess, cost, otherCost float64) {
	switch {
	case !converged && !otherConverged:
		s.Neither++
	case !converged:
		s.OnlyOther++
	case !otherConverged:
		s.OnlyThis++
	case excess > 0:
		s.Higher++
	case excess < 0:
		s.Lower++
	case cost < otherCost:
		s.Wins++
	case cost > otherCost:
		s.Losses++
	default:
		s.Ties++
	}
}

// DifferentMinima returns the instances on which two solvers converged to different minima.
func (c *Comparison) DifferentMinima() []int { return c.minima() }

func (c *Comparison) findMinima() (instances []int) {
	for i := range c.Instances {
		best := c.SolverWithBestF(i)
		for s := range c.Solvers {
			if best >= 0 && c.Outcome(i, s).converged() && c.Excess(i, s, best) > 0 {
				instances = append(instances, i)
				break
			}
		}
	}
	return instances
}

// SolverWithBestF returns the solver that converged to the best final value on an instance, or -1 if none has one.
func (c *Comparison) SolverWithBestF(instance int) (solver int) {
	solver = -1
	for s := range c.Solvers {
		value := c.value(instance, s)
		if c.Outcome(instance, s).converged() && !math.IsNaN(value) && (solver < 0 || value < c.value(instance, solver)) {
			solver = s
		}
	}
	return solver
}

// Excess returns how much worse solver a's final value is than b's. It is 0 if either is unknown, or if they are the
// same minimum: less than SameValue apart, or alike to nine digits. But values are never the same where only one has
// solved the instance, and always where both reached the level of ByValue.
func (c *Comparison) Excess(instance, a, b int) float64 {
	first, second := c.value(instance, a), c.value(instance, b)
	solvedA, solvedB := c.Outcome(instance, a) == Solved, c.Outcome(instance, b) == Solved
	excess := first - second
	switch {
	case math.IsNaN(excess), c.SolvedBy == ByValue && solvedA && solvedB:
		return 0
	case solvedA != solvedB && c.SolvedBy != ByOptimum && solvedB == (excess > 0):
		return excess
	case math.Abs(excess) < max(SameValue, 1e-9*min(math.Abs(first), math.Abs(second))):
		return 0
	}
	return excess
}
