package figure

import (
	"math"
	"strconv"

	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/report"
)

// Convergence draws how each solver's best f approaches the best known on one instance, from the stored histories. It
// returns nil if there is nothing to draw.
func Convergence(c *report.Comparison, instance int, o Options) *Figure {
	f := &Figure{Name: "convergence", kind: "convergence", points: [][]string{{"solver", "evaluations", "f"}}}
	f.Caption = "The best f so far on " + c.Instances[instance].String() + ". A curve that meets the lower edge has reached the best known."
	sign := 1.0
	if c.Maximized(instance) {
		sign = -1
	}
	// Both are of the function that is minimised.
	best, optimum := math.Inf(1), math.Inf(1)
	histories, shortest, longest := make([][]report.Progress, len(c.Solvers)), math.Inf(1), 1.0
	for s := range c.Solvers {
		run := c.Run(instance, s)
		if known, has := run.Figures["optimum"]; has {
			optimum = sign * known
		}
		if histories[s] = run.History; len(run.History) > 0 {
			last := run.History[len(run.History)-1]
			best, shortest, longest = min(best, sign*last.F), min(shortest, float64(last.Evaluations)), max(longest, float64(last.Evaluations))
		}
	}
	quantity := "|f − best f|"
	if optimum <= best {
		best, quantity = optimum, "|f − optimum|"
	}
	low, high := math.Inf(1), 0.0
	for _, history := range histories {
		for _, at := range history {
			if gap := sign*at.F - best; gap > 0 && !math.IsInf(gap, 1) {
				low, high = min(low, gap), max(high, gap)
			}
		}
	}
	if high == 0 {
		return nil
	}
	x, place := evaluationsAxis(shortest, longest)
	panel := newPanel(x, logAxis(quantity, max(low/3, math.SmallestNonzeroFloat64), high))
	for s, history := range histories {
		var points []point
		for _, at := range history {
			points = append(points, point{place(float64(max(at.Evaluations, 1))), max(math.Log10(sign*at.F-best), panel.y.min)})
			f.points = append(f.points, []string{rows.TextCell(c.Solvers[s]), strconv.FormatInt(at.Evaluations, 10), rows.Exact(at.F)})
		}
		if len(points) > 0 {
			key := o.key(c, s, len(c.Solvers))
			f.legend = append(f.legend, key)
			panel.add(key.curve(points, x, c.IndexInResults(s))...)
			panel.add(key.series(points[len(points)-1:])...)
		}
	}
	f.panels = []*chart{panel}
	return f
}

// evaluationsAxis is logarithmic if one long run would crush the others against the edge.
func evaluationsAxis(shortest, longest float64) (x axis, place func(count float64) float64) {
	if longest > 20*shortest {
		return logAxis("evaluations", 1, longest), math.Log10
	}
	return linearAxis("evaluations", 0, longest*1.02, max(1, longest/6)), func(count float64) float64 { return count }
}
