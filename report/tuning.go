package report

import (
	"fmt"
	"slices"

	"github.com/optsweep/optsweep/internal/display"
)

// Tuning says how much of a grid's best efficiency is left on problems that played no part in choosing it. Each unit
// of the Sample is left out in turn, and is solved by the setting that is most efficient on all the others.
type Tuning struct {
	// Winner indexes Comparison.Solvers. It has the grid's best Efficiency on all the instances.
	Winner     int
	Efficiency float64
	// HeldOut is the efficiency of the choices on the units that they were not chosen on.
	HeldOut float64
	// Place is where HeldOut stands among the Rivals, the solvers outside the grid, counted from 1.
	Place, Rivals int
	// Agreed counts the units without which the Winner is still chosen.
	Agreed int
	// Sentence says all that.
	Sentence string
}

// CrossValidate tests the choice among a grid's solvers. It takes at least two units, and two solvers with a place.
func (c *Comparison) CrossValidate(g Grid) (t Tuning, possible bool) {
	var candidates, rivals []Standing
	for _, s := range c.Standings()[:len(c.ranked)] {
		if slices.Contains(g.Solvers, s.Solver) {
			candidates = append(candidates, s)
		} else {
			rivals = append(rivals, s)
		}
	}
	if len(candidates) < 2 || c.Sample.Size < 2 {
		return t, false
	}
	t = Tuning{Winner: candidates[0].Solver, Efficiency: candidates[0].Efficiency, Place: 1, Rivals: len(rivals)}
	byUnit, totals := make([][]fixedSum, len(candidates)), make([]fixedSum, len(candidates))
	for k, s := range candidates {
		byUnit[k] = make([]fixedSum, c.Sample.Size)
		for i := range c.Instances {
			byUnit[k][c.Sample.UnitOf(i)].add(1 / c.Ratio(i, s.Solver))
			totals[k].add(1 / c.Ratio(i, s.Solver))
		}
	}
	for unit := range c.Sample.Size {
		// Tied settings share the unit. Their standings must not decide, since those have seen it.
		best, tied, score := fixedSum(-1), 0, fixedSum(0)
		for k := range candidates {
			switch rest := totals[k] - byUnit[k][unit]; {
			case rest > best:
				best, tied, score = rest, 1, byUnit[k][unit]
			case rest == best:
				tied, score = tied+1, score+byUnit[k][unit]
			}
		}
		t.HeldOut += score.mean(tied * len(c.Instances))
		if totals[0]-byUnit[0][unit] == best {
			t.Agreed++
		}
	}
	for _, rival := range rivals {
		if rival.Efficiency > t.HeldOut+1e-9 {
			t.Place++
		}
	}
	t.Sentence = c.describeTuning(&g, &t)
	return t, true
}

func (c *Comparison) describeTuning(g *Grid, t *Tuning) string {
	text := fmt.Sprintf("The best of the %s settings is %s, with an efficiency of %.1f%%. Choosing without each %s in turn gives %.1f%% on "+
		"the %s left out, and the same choice for %s of %s.", display.Count(len(g.Solvers)), c.Solvers[t.Winner], 100*t.Efficiency,
		c.Sample.Unit, 100*t.HeldOut, c.Sample.Units(), display.Count(t.Agreed), display.Count(c.Sample.Size))
	if t.Rivals > 0 {
		text += fmt.Sprintf(" Against the solvers outside the grid, that takes place %d of %d.", t.Place, t.Rivals+1)
	}
	return text
}
