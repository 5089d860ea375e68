package grid

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/report"
)

// failureMarks stand for the ways not to solve an instance.
var failureMarks = map[string]string{
	"iteration_limit": "I", "evaluation_limit": "E", "time_limit": "T", "stalled": "S", "line_search_failed": "L", "breakdown": "B",
	"non_finite": "N", "unbounded": "U", "elsewhere": "M", "skipped": "K", "error": "X",
}

// detail is one of the columns under each solver.
type detail struct {
	figure, heading, meaning string
	scale                    float64
	decimals                 int
}

// Details is the usual table of a paper: iterations, values, gradients and time under each solver. It is nil if the
// results have none of those.
func Details(c *report.Comparison) *Grid {
	details := chooseDetails(c)
	if len(details) == 0 {
		return nil
	}
	g := &Grid{Name: "details", Title: "Every instance, in detail"}
	label := g.startByInstance(c)
	g.Columns, g.Groups = g.Columns[:g.Labels], make([]string, g.Labels)
	for _, solver := range c.Solvers {
		for _, d := range details {
			g.Columns, g.Groups = append(g.Columns, Column{d.heading, true}), append(g.Groups, solver)
		}
	}
	marks := map[string]string{}
	for i := range c.Instances {
		row := append(label(i), make([]Cell, len(g.Columns)-g.Labels)...)
		for k, d := range details {
			least := math.Inf(1)
			for s := range c.Solvers {
				if value := d.of(c, i, s); value < least {
					least = value
				}
			}
			for s := range c.Solvers {
				cell := &row[g.Labels+s*len(details)+k]
				switch value := d.of(c, i, s); {
				case !math.IsNaN(value):
					*cell = Cell{strconv.FormatFloat(value, 'f', d.decimals, 64), value == least && len(c.Solvers) > 1}
				case k == 0 && c.Outcome(i, s) != report.Solved:
					cell.Text = markFailure(ending(c, i, s), marks)
				default:
					cell.Text = "–"
				}
			}
		}
		g.Rows = append(g.Rows, row)
	}
	g.Note = describeDetails(details, marks)
	return g
}

// of returns the number to print for a run that solved its instance, and otherwise NaN.
func (d detail) of(c *report.Comparison, instance, solver int) float64 {
	if c.Outcome(instance, solver) != report.Solved {
		return math.NaN()
	}
	unit := math.Pow10(d.decimals)
	return math.Round(c.Figure(instance, solver, d.figure)*d.scale*unit) / unit
}

// chooseDetails leaves out the figures that no run has, and fits the unit of time to the longest.
func chooseDetails(c *report.Comparison) (details []detail) {
	for _, d := range []detail{
		{"iterations", "it", "iterations", 1, 0}, {"f_evals", "nf", "values", 1, 0}, {"g_evals", "ng", "gradients", 1, 0},
		{"h_evals", "nh", "Hessians or their products", 1, 0}, {"cpu_seconds", "s", "seconds of processor time", 1, 2},
	} {
		greatest := 0.0
		for i := range c.Instances {
			for s := range c.Solvers {
				if value := c.Figure(i, s, d.figure); value > greatest && c.Outcome(i, s) == report.Solved {
					greatest = value
				}
			}
		}
		if d.figure == "cpu_seconds" && greatest < 10 {
			d.heading, d.meaning, d.scale = "ms", "milliseconds of processor time", 1000
		}
		if greatest > 0 {
			details = append(details, d)
		}
	}
	return details
}

// markFailure returns the mark of an ending, and enters its meaning among those that are used.
func markFailure(ending string, used map[string]string) string {
	mark, meaning := failureMarks[ending], strings.ReplaceAll(ending, "_", " ")
	switch mark {
	case "":
		mark, meaning = "F", "failed"
	case "M":
		meaning = "converged, but not at the best known f"
	}
	used[mark] = meaning
	return mark
}

func describeDetails(details []detail, marks map[string]string) string {
	var headings, failures []string
	for _, d := range details {
		headings = append(headings, d.heading+": "+d.meaning)
	}
	for _, mark := range slices.Sorted(maps.Keys(marks)) {
		failures = append(failures, mark+": "+marks[mark])
	}
	note := "The costs of each run, with the least in bold (" + strings.Join(headings, "; ") + ")."
	if len(failures) > 0 {
		note += " A run that did not solve its instance has a mark (" + strings.Join(failures, "; ") + ")."
	}
	return note
}
