package grid

import (
	"slices"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/report"
)

// Tuning ranks the solvers of a grid, with a column for each option.
func Tuning(c *report.Comparison, settings report.Grid) *Grid {
	g := &Grid{Name: "tuning", Title: "Settings of " + settings.Name + ", by " + c.Measure.Name, Labels: len(settings.Options)}
	g.Note = "The settings, best first. Efficiency: mean of least cost / own cost, where the least is that of all the solvers."
	if tuning, possible := c.CrossValidate(settings); possible {
		g.Note += " " + tuning.Sentence
	}
	g.addColumns(false, settings.Options...)
	g.addColumns(true, "solved", "wins", "efficiency", "median")
	for _, s := range c.Standings() {
		if k := slices.Index(settings.Solvers, s.Solver); k >= 0 && s.Place > 0 {
			solved := display.Count(s.Outcomes[report.Solved]) + "/" + display.Count(len(c.Instances))
			g.Rows = append(g.Rows, append(cells(settings.Values[k]...), cells(solved, percent(s.WinShare), percent(s.Efficiency), cost(s.Median))...))
		}
	}
	return g
}
