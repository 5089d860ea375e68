package grid

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/report"
)

// BestOfAll explains that column of the standings.
const BestOfAll = "Best of all: share of a problem's starts that led to the best f found from any of them."

// Ranking is the table of standings, best solver first.
func Ranking(c *report.Comparison) *Grid {
	g := &Grid{Name: "ranking", Title: "Ranking by " + c.Measure.Name, Labels: 2}
	standings := c.Standings()
	some := func(is func(report.Standing) bool) bool { return slices.ContainsFunc(standings, is) }
	g.Columns = []Column{{"#", true}, {"solver", false}}
	g.addColumns(true, "solved", "wins", "efficiency", "median", "geomean")
	multistart := some(func(s report.Standing) bool { return s.Multistart > 0 })
	if multistart {
		g.addColumns(true, "best of all")
	}
	var setbacks []report.Outcome
	for outcome := report.Elsewhere; outcome <= report.Errored; outcome++ {
		if some(func(s report.Standing) bool { return s.Outcomes[outcome] > 0 }) {
			setbacks = append(setbacks, outcome)
			g.addColumns(true, outcome.String())
		}
	}
	common := 0
	for _, s := range standings {
		solved := display.Count(s.Outcomes[report.Solved]) + "/" + display.Count(len(c.Instances))
		row := cells("-", c.Solvers[s.Solver], solved, "n/a", "n/a", "n/a", "n/a")
		if s.Place > 0 {
			common = s.Common
			row = cells(strconv.Itoa(s.Place), c.Solvers[s.Solver], solved, percent(s.WinShare), percent(s.Efficiency), cost(s.Median), cost(s.GeometricMean))
		}
		if multistart {
			row = append(row, Cell{Text: percent(float64(s.BestOfAll) / float64(s.Multistart))})
		}
		for _, outcome := range setbacks {
			row = append(row, Cell{Text: display.Count(s.Outcomes[outcome])})
		}
		g.Rows = append(g.Rows, row)
	}
	g.Note = c.Criterion() + fmt.Sprintf(" Cost is %s (at least %g), and infinite unless solved. Wins: share of instances at the least cost, "+
		"ties included. Efficiency: mean of least cost / own cost.", c.Measure.Meaning, c.Measure.Floor)
	if common > 0 {
		g.Note += fmt.Sprintf(" Geomean: geometric mean, shifted by %g, on the %s that all solved.", c.Measure.Shift, display.Plural(common, "instance"))
	} else {
		g.Note += " There is no geomean, since no instance was solved by all."
	}
	if slices.Contains(setbacks, report.Elsewhere) {
		g.Note += " " + report.Elsewhere.Meaning()
	}
	if multistart {
		g.Note += " " + BestOfAll
	}
	if some(func(s report.Standing) bool { return s.Place == 0 }) {
		g.Note += fmt.Sprintf(" n/a: does not count %s.", c.Measure.Name)
	}
	if c.Unsolved == len(c.Instances) {
		g.Note += " No solver solved any instance."
	} else if c.Unsolved > 0 {
		g.Note += fmt.Sprintf(" No solver solved %s of the %s.", display.Count(c.Unsolved), display.Plural(len(c.Instances), "instance"))
	}
	return g
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

// cost keeps every digit of a count, and three of anything else.
func cost(x float64) string {
	switch {
	case math.IsInf(x, 1):
		return "inf"
	case x >= 100 && x < 1e12:
		return display.Count(int64(math.Round(x)))
	}
	return display.Number(x, 3)
}

// Outcomes counts how each solver's runs ended.
func Outcomes(c *report.Comparison) *Grid {
	// Another tool's status column may hold a different message for every run.
	const mostReasons = 12
	totals := map[string]int{}
	for _, s := range c.Standings() {
		for status, count := range s.Failures {
			totals[status] += count
		}
	}
	reasons := slices.SortedFunc(maps.Keys(totals), func(a, b string) int { return cmp.Or(totals[b]-totals[a], cmp.Compare(a, b)) })
	g := &Grid{
		Name: "outcomes", Title: "How the runs ended", Labels: 1, Columns: []Column{{"solver", false}},
		Note: "Runs by status. " + c.Criterion() + " " + report.Elsewhere.Meaning(),
	}
	shown := reasons[:min(len(reasons), mostReasons)]
	g.addColumns(true, append([]string{"solved", "elsewhere"}, shown...)...)
	if len(shown) < len(reasons) {
		g.addColumns(true, "other")
	}
	for _, s := range c.Standings() {
		row := cells(c.Solvers[s.Solver], display.Count(s.Outcomes[report.Solved]), display.Count(s.Outcomes[report.Elsewhere]))
		rest := len(c.Instances) - s.Outcomes[report.Solved] - s.Outcomes[report.Elsewhere]
		for _, status := range shown {
			row, rest = append(row, Cell{Text: display.Count(s.Failures[status])}), rest-s.Failures[status]
		}
		if len(shown) < len(reasons) {
			row = append(row, Cell{Text: display.Count(rest)})
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

// Pairwise has one row for each pair of solvers, with all its counts.
func Pairwise(c *report.Comparison) *Grid {
	g := &Grid{Name: "pairwise", Title: "Pairs by " + c.Measure.Name, Labels: 2}
	g.Note = fmt.Sprintf("Wins, losses and ties are A's by %s, where both converged to the same minimum. "+
		"A lower, B lower: both converged, but to different minima. Only A, only B, neither: who converged.", c.Measure.Meaning)
	g.addColumns(false, "A", "B")
	g.addColumns(true, "wins", "losses", "ties", "A lower", "B lower", "only A", "only B", "neither")
	for _, t := range c.Verdict().Tests {
		s, row := c.Pairwise()[t.A][t.B], cells(c.Solvers[t.A], c.Solvers[t.B])
		for _, count := range []int{s.Wins, s.Losses, s.Ties, s.Lower, s.Higher, s.OnlyThis, s.OnlyOther, s.Neither} {
			row = append(row, Cell{Text: display.Count(count)})
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

// Tests has one row for each paired test.
func Tests(c *report.Comparison) *Grid {
	g := &Grid{Name: "tests", Title: "Paired tests by " + c.Measure.Name, Labels: 2}
	corrected := "all pairs"
	if c.Reference >= 0 {
		corrected = "the pairs of " + c.Solvers[c.Reference]
	}
	g.Note = fmt.Sprintf("Wilcoxon's signed-rank test on %s, each %s counted once. Ahead, behind: the %s on which A has the "+
		"advantage, or B. W: the lesser rank sum. In bold, A beats B: p is at most %g after Holm's correction for %s.",
		&c.Sample, c.Sample.Unit, c.Sample.Units(), report.Significance, corrected)
	g.addColumns(false, "A", "B")
	g.addColumns(true, "ahead", "behind", "W", "p", "corrected p")
	for _, t := range c.Verdict().Tests {
		if math.IsNaN(t.Adjusted) {
			continue
		}
		row := cells(c.Solvers[t.A], c.Solvers[t.B], display.Count(t.Ahead), display.Count(t.Behind),
			strconv.FormatFloat(t.Statistic, 'f', -1, 64), display.Number(t.P, 2))
		g.Rows = append(g.Rows, append(row, Cell{display.Number(t.Adjusted, 2), t.Decided() && !c.Verdict().Withheld}))
	}
	return g
}

// WithVerdict returns the table with the verdict and its caveats after its note, for a file that stands alone.
func (g *Grid) WithVerdict(verdict report.Verdict) *Grid {
	whole := *g
	whole.Note = strings.Join(append([]string{g.Note, verdict.Sentence}, verdict.Warnings...), " ")
	return &whole
}
