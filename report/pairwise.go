package report

import "math"

// SameValue is how close two final values must be, absolutely, to count as the same minimum.
const SameValue = 1e-3

// Score is one solver's record against another. Its counts add up to the number of instances.
type Score struct {
	// Wins, Losses and Ties go by cost, where both converged and their final values differ by less than SameValue or
	// are not known.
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
	width, f := len(c.Solvers), c.table.figures["f"]
	scores := make([][]Score, width)
	for a := range scores {
		scores[a] = make([]Score, width)
	}
	values, costs := make([]float64, width), make([]float64, width)
	for i := range c.Instances {
		outcomes := c.outcomes[i*width:][:width]
		for s := range values {
			values[s], costs[s] = f.at(c.runs[i*width+s]), math.Inf(1)
			if amount := c.amounts[i*width+s]; !math.IsNaN(amount) {
				costs[s] = max(amount, c.Measure.Floor)
			}
		}
		for k, a := range c.ranked {
			for _, b := range c.ranked[:k] {
				scores[a][b].count(outcomes[a].converged(), outcomes[b].converged(), values[a]-values[b], costs[a], costs[b])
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
	case excess >= SameValue:
		s.Higher++
	case excess <= -SameValue:
		s.Lower++
	case cost < otherCost:
		s.Wins++
	case cost > otherCost:
		s.Losses++
	default:
		s.Ties++
	}
}

// DifferentMinima returns the instances on which two solvers converged to values SameValue or more apart.
func (c *Comparison) DifferentMinima() []int { return c.minima() }

func (c *Comparison) findMinima() (instances []int) {
	f := c.table.figures["f"]
	for i := range c.Instances {
		least, greatest := math.Inf(1), math.Inf(-1)
		for s := range c.Solvers {
			if value := f.at(c.runs[c.index(i, s)]); c.Outcome(i, s).converged() && !math.IsNaN(value) {
				least, greatest = min(least, value), max(greatest, value)
			}
		}
		if greatest-least >= SameValue {
			instances = append(instances, i)
		}
	}
	return instances
}
