package figure

import (
	"math"
	"slices"
	"strconv"

	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/report"
)

// ByTolerance draws each solver's efficiency against the bound on the gradient. It returns nil for fewer than two bounds.
func ByTolerance(c *report.Comparison, all []report.GradientStandings, o Options) *Figure {
	if len(all) < 2 {
		return nil
	}
	f := &Figure{Name: "tolerance", kind: "tolerance", points: [][]string{{"solver", "gradient", "place", "solved", "efficiency"}}}
	f.Caption = "Efficiency by " + c.Measure.Name + ", had the runs stopped at each bound on the gradient. The highest curve ranks first. " + c.Criterion()
	x := logAxis("bound on the gradient norm", all[len(all)-1].Gradient, all[0].Gradient)
	x.ticks = powerTicks(10)
	panel := newPanel(x, linearAxis("efficiency", 0, 1.03, 0.2))
	for _, standing := range c.Standings() {
		if standing.Place == 0 {
			continue
		}
		var points []point
		for _, at := range all {
			s := at.Standings[slices.IndexFunc(at.Standings, func(s report.Standing) bool { return s.Solver == standing.Solver })]
			points = append(points, point{math.Log10(at.Gradient), s.Efficiency})
			f.points = append(f.points, []string{
				rows.TextCell(c.Solvers[s.Solver]), rows.Exact(at.Gradient), strconv.Itoa(s.Place), strconv.Itoa(s.Outcomes[report.Solved]), rows.Exact(s.Efficiency),
			})
		}
		key := o.key(c, standing.Solver, len(c.Solvers))
		f.legend, panel.marks = append(f.legend, key), append(key.series(points), panel.marks...)
	}
	f.panels = []*chart{panel}
	return f
}
