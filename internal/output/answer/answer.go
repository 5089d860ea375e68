// Package answer hands users what they ran a sweep for: a problem's best point by name, and its distinct minima.
package answer

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output/grid"
	"github.com/optsweep/optsweep/report"
)

// A page shows the answers of up to InPage problems, and the end of a run those of up to InTerminal.
const InPage, InTerminal = 12, 4

// Answer adds to what the results say of a problem what only its definition can.
type Answer struct {
	report.Answer
	Solvers []string
	// Row is the index of the best run in its sweep, or -1.
	Row int
	// Name names a coordinate, counted from 0.
	Name func(k int) string
	// Fit is set for a problem that is given by its residuals.
	Fit   *Fit
	Notes []string
}

// Of returns the answers that the results give by themselves.
func Of(results *report.Results) []Answer {
	var answers []Answer
	solvers := results.Solvers()
	for _, found := range results.Answers() {
		a := Answer{Answer: found, Solvers: solvers, Row: -1, Name: func(k int) string { return fmt.Sprintf("x[%d]", k+1) }}
		switch best := a.Best; {
		case best == nil:
		case !a.Feasible:
			a.Note("No run ended at a feasible point. This one came nearest, and breaks the constraints by %.3g.", best.Figures["constraint_norm"])
		case best.Status == "unbounded":
			a.Note("The problem seems to be unbounded, and this is only where a run was stopped.")
		case !a.Confirmed && best.Status == report.Converged:
			a.Note("This run met the stop rule short of a %s: %s.", a.kind("minimum", "maximum"), best.Message)
		case !a.Confirmed:
			a.Note("No run converged to this value, so it may not be a %s.", a.kind("minimum", "maximum"))
		}
		answers = append(answers, a)
	}
	return answers
}

// Note adds a sentence for the reader.
func (a *Answer) Note(format string, args ...any) {
	a.Notes = append(a.Notes, fmt.Sprintf(format, args...))
}

func (a *Answer) kind(minimised, maximised string) string {
	if a.Maximize {
		return maximised
	}
	return minimised
}

// Title names the problem.
func (a *Answer) Title() string {
	return report.Instance{Problem: a.Problem, Parameters: a.Parameters, N: a.N}.String()
}

// Headline gives the best value, and who found it from where.
func (a *Answer) Headline() string {
	best := a.Best
	if best == nil {
		return "No run ended with a finite f."
	}
	text := fmt.Sprintf("%s f = %s, found by %s from the start %s", a.kind("Least", "Greatest"), display.Number(best.Figures["f"], 12), best.Solver, best.Start)
	if !a.Feasible {
		text = fmt.Sprintf("Infeasible, with f = %s, by %s from the start %s", display.Number(best.Figures["f"], 12), best.Solver, best.Start)
	}
	if best.Repeat > 0 {
		text += fmt.Sprintf(" in repeat %d", best.Repeat)
	}
	if a.Row >= 0 {
		return fmt.Sprintf("%s (row %d, %s).", text, a.Row, best.Status)
	}
	return fmt.Sprintf("%s (%s).", text, best.Status)
}

// Point is the table of the first so many variables. It is nil if the point is not known.
func (a *Answer) Point(most int) *grid.Grid {
	if a.Best == nil || len(a.Best.X) == 0 {
		return nil
	}
	x := a.Best.X
	g := &grid.Grid{Labels: 1, Columns: []grid.Column{{Heading: "variable"}, {Heading: "value", Numeric: true}}}
	hasErrors := a.Fit != nil && a.Fit.StandardErrors != nil
	if hasErrors {
		g.Columns = append(g.Columns, grid.Column{Heading: "standard error", Numeric: true})
		g.Note = fmt.Sprintf("The %s have a standard deviation of %s, on %s of freedom. ",
			display.Plural(len(a.Fit.Residuals), "residual"), display.Number(a.Fit.Deviation, 6), display.Plural(a.Fit.Freedom, "degree"))
	}
	for k, value := range x[:min(len(x), most)] {
		row := []grid.Cell{{Text: a.Name(k)}, {Text: display.Number(value, 10)}}
		if hasErrors {
			row = append(row, grid.Cell{Text: a.Fit.errorText(k)})
		}
		g.Rows = append(g.Rows, row)
	}
	if len(x) > most {
		g.Note += fmt.Sprintf("These are %d of the %s; 'coordinator best' gives them all.", most, display.Plural(len(x), "variable"))
	}
	return g
}

// Counts is the table of the best so many minima, with how many of each solver's runs ended there. It is nil for a
// single run.
func (a *Answer) Counts(most int) *grid.Grid {
	if len(a.Minima) == 0 || sum(a.Runs) == 1 {
		return nil
	}
	g := &grid.Grid{Labels: 1, Columns: []grid.Column{{Heading: a.kind("minimum", "maximum"), Numeric: true}, {Heading: "runs", Numeric: true}}}
	g.Note = fmt.Sprintf("Runs by the value that they converged to, of %s in all.", display.Count(sum(a.Runs)))
	shown := a.shownSolvers()
	for _, s := range shown {
		g.Columns = append(g.Columns, grid.Column{Heading: a.Solvers[s], Numeric: true})
	}
	if len(shown) == mostSolvers && len(a.Solvers) > mostSolvers {
		g.Note += fmt.Sprintf(" Only the %d solvers that reached the best most often have a column.", mostSolvers)
	}
	add := func(label string, runs []int) {
		if sum(runs) == 0 {
			return
		}
		row := []grid.Cell{{Text: label}, {Text: display.Count(sum(runs))}}
		for _, s := range shown {
			row = append(row, grid.Cell{Text: display.Count(runs[s])})
		}
		g.Rows = append(g.Rows, row)
	}
	worse, unconverged := make([]int, len(a.Runs)), slices.Clone(a.Runs)
	for k, m := range a.Minima {
		if k < most {
			add(display.Number(m.F, 9), m.Runs)
		}
		for s, count := range m.Runs {
			unconverged[s] -= count
			if k >= most {
				worse[s] += count
			}
		}
	}
	add(display.Count(len(a.Minima)-most)+" more", worse)
	add("none", unconverged)
	return g
}

// mostSolvers have a column in a table.
const mostSolvers = 8

func (a *Answer) shownSolvers() (shown []int) {
	for s, runs := range a.Runs {
		if runs > 0 {
			shown = append(shown, s)
		}
	}
	slices.SortStableFunc(shown, func(s, t int) int { return a.Minima[0].Runs[t] - a.Minima[0].Runs[s] })
	shown = shown[:min(len(shown), mostSolvers)]
	slices.Sort(shown)
	return shown
}

func sum(counts []int) (total int) {
	for _, count := range counts {
		total += count
	}
	return total
}

func (f *Fit) errorText(k int) string {
	switch {
	case f.AtBound[k]:
		return "at a bound"
	case math.IsNaN(f.StandardErrors[k]):
		return "undetermined"
	}
	return strconv.FormatFloat(f.StandardErrors[k], 'g', 4, 64)
}
