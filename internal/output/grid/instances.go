package grid

import (
	"fmt"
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
		least, differ := leastMinimum(c, i)
		for s := range c.Solvers {
			cell := Cell{cost(c.Amount(i, s)), c.Ratio(i, s) == 1}
			switch {
			case c.Outcome(i, s) != report.Solved:
				cell.Text = ending(c, i, s)
			case math.IsInf(c.Amount(i, s), 1):
				cell.Text = "n/a"
			case differ && c.Run(i, s).Figures["f"]-least >= report.SameValue:
				cell.Text, marked = cell.Text+"†", true
			}
			row = append(row, cell)
		}
		g.Rows = append(g.Rows, row)
	}
	if marked {
		g.Note += " †: another solver converged to a lower minimum."
	}
	return g
}

// Minima gives the final values on the instances where solvers converged to different minima.
func Minima(c *report.Comparison) *Grid {
	g := &Grid{Name: "minima", Title: "Different minima"}
	g.Note = fmt.Sprintf("Final values where two solvers converged %g or more apart, with the lowest minimum in bold.", report.SameValue)
	label := g.startByInstance(c)
	for _, i := range c.DifferentMinima() {
		row := label(i)
		least, _ := leastMinimum(c, i)
		for s := range c.Solvers {
			if f, known := c.Run(i, s).Figures["f"]; !converged(c, i, s) {
				row = append(row, Cell{Text: ending(c, i, s)})
			} else if known {
				row = append(row, Cell{display.Number(f, digitsToTell(f)), f-least < report.SameValue})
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

// leastMinimum returns the least value to which a solver converged, if the instance has different minima.
func leastMinimum(c *report.Comparison, i int) (least float64, differ bool) {
	least = math.Inf(1)
	if _, differ = slices.BinarySearch(c.DifferentMinima(), i); differ {
		for s := range c.Solvers {
			if f, known := c.Run(i, s).Figures["f"]; known && converged(c, i, s) {
				least = min(least, f)
			}
		}
	}
	return least, differ
}

// startByInstance adds the columns, less any label that says nothing, and returns the function that starts a row.
func (g *Grid) startByInstance(c *report.Comparison) func(instance int) []Cell {
	sized := slices.ContainsFunc(c.Instances, func(in report.Instance) bool { return in.N != 0 })
	started := slices.ContainsFunc(c.Instances, func(in report.Instance) bool { return in.Start != "" && in.Start != "standard" })
	g.addColumns(false, "problem")
	if sized {
		g.addColumns(true, "n")
	}
	if started {
		g.addColumns(false, "start")
	}
	g.Labels = len(g.Columns)
	g.addColumns(true, c.Solvers...)
	return func(i int) []Cell {
		in := c.Instances[i]
		row := append(make([]Cell, 0, len(g.Columns)), Cell{Text: in.Problem})
		if sized {
			row = append(row, Cell{Text: strconv.FormatInt(in.N, 10)})
		}
		if started {
			row = append(row, Cell{Text: in.Start})
		}
		return row
	}
}
