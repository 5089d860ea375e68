package grid

import (
	"math"
	"slices"
	"strconv"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/report"
)

// Costs is the table of problems by solvers, with the best in bold.
func Costs(c *report.Comparison) *Grid {
	g := &Grid{Name: "costs", Title: "Every instance, by " + c.Measure.Name}
	g.Note = "Each number is " + c.Measure.Meaning + ", with the least in bold. A run that did not solve its instance shows how it ended."
	label := g.startByInstance(c)
	var marked bool
	for i := range c.Instances {
		row := label(i)
		lowest := c.SolverWithBestF(i)
		for s := range c.Solvers {
			cell := Cell{cost(c.Amount(i, s)), c.Ratio(i, s) == 1}
			switch {
			case c.Outcome(i, s) != report.Solved:
				cell.Text = ending(c, i, s)
			case math.IsInf(c.Amount(i, s), 1):
				cell.Text = "n/a"
			case lowest >= 0 && c.Excess(i, s, lowest) > 0:
				cell.Text, marked = cell.Text+"†", true
			}
			row = append(row, cell)
		}
		g.Rows = append(g.Rows, row)
	}
	if marked {
		g.Note += " †: another solver converged to a better minimum."
	}
	return g
}

// Minima gives the final values on the instances where solvers converged to different minima.
func Minima(c *report.Comparison) *Grid {
	g := &Grid{Name: "minima", Title: "Different minima"}
	g.Note = "Final values where two solvers converged to different minima, with the best in bold."
	label := g.startByInstance(c)
	for _, i := range c.DifferentMinima() {
		row := label(i)
		lowest := c.SolverWithBestF(i)
		for s := range c.Solvers {
			if f, known := c.Run(i, s).Figures["f"]; !converged(c, i, s) {
				row = append(row, Cell{Text: ending(c, i, s)})
			} else if known {
				row = append(row, Cell{display.Number(f, digitsToTell(f)), c.Excess(i, s, lowest) == 0})
			} else {
				row = append(row, Cell{Text: "n/a"})
			}
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

// digitsToTell returns how many digits of f show a difference of SameValue.
func digitsToTell(f float64) int {
	return int(min(max(math.Log10(math.Abs(f)/report.SameValue)+1, 3), 17))
}

func converged(c *report.Comparison, i, s int) bool { return c.Outcome(i, s) <= report.Elsewhere }

func ending(c *report.Comparison, i, s int) string {
	if c.Outcome(i, s) == report.Failed {
		return c.Run(i, s).Status
	}
	return c.Outcome(i, s).String()
}

// startByInstance adds the columns, less any label that says nothing, and returns the function that starts a row.
func (g *Grid) startByInstance(c *report.Comparison) func(instance int) []Cell {
	labels := slices.DeleteFunc(slices.Clone(instanceLabels), func(l instanceLabel) bool {
		return !slices.ContainsFunc(c.Instances, func(in report.Instance) bool { return l.of(in) != l.unsaid && l.of(in) != "" })
	})
	for _, l := range labels {
		g.Columns = append(g.Columns, l.Column)
	}
	g.Labels = len(g.Columns)
	g.addColumns(true, c.Solvers...)
	return func(i int) []Cell {
		row := make([]Cell, len(labels), len(g.Columns))
		for k, l := range labels {
			row[k].Text = l.of(c.Instances[i])
		}
		return row
	}
}

// instanceLabel is a column that names instances, with the text that says nothing.
type instanceLabel struct {
	Column
	of     func(report.Instance) string
	unsaid string
}

var instanceLabels = []instanceLabel{
	{Column{"problem", false}, func(in report.Instance) string { return in.Problem }, ""},
	{Column{"parameters", false}, func(in report.Instance) string { return in.Parameters }, ""},
	{Column{"n", true}, func(in report.Instance) string { return strconv.FormatInt(in.N, 10) }, "0"},
	{Column{"start", false}, func(in report.Instance) string { return in.Start }, "standard"},
	{Column{"repeat", true}, func(in report.Instance) string { return strconv.Itoa(in.Repeat) }, "0"},
}
