package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// setbacks are the columns for runs that did not solve their instance. Each appears when some solver has one.
var setbacks = []struct {
	outcome outcome
	heading string
}{{elsewhere, "elsewhere"}, {failed, "failed"}, {skipped, "skipped"}, {crashed, "error"}}

// Write prints the table, best solver first, and under it what the figures mean.
func (r *Ranking) Write(w io.Writer) error {
	if r.instances == 0 {
		_, err := fmt.Fprintln(w, "No ranking yet: no instance has been finished by every solver.")
		return err
	}
	headings := []string{">#", "solver", ">solved", ">wins", ">efficiency", ">median cost"}
	var shown []outcome
	for _, setback := range setbacks {
		if r.occurs(setback.outcome) {
			headings, shown = append(headings, ">"+setback.heading), append(shown, setback.outcome)
		}
	}
	table := display.NewTable(headings...)
	order := slices.SortedStableFunc(slices.Values(r.standings), compareStandings)
	place := 0
	for i, s := range order {
		if i == 0 || compareStandings(order[i-1], s) != 0 {
			place = i + 1
		}
		cells := []string{"-", s.solver, display.Count(s.counts[solved]) + "/" + display.Count(r.instances), "n/a", "n/a", "n/a"}
		if s.kept {
			cells[0] = strconv.Itoa(place)
			cells[3] = percent(float64(s.wins) / float64(r.instances))
			cells[4] = percent(float64(s.efficiency) / efficiencyUnit / float64(r.instances))
			cells[5] = formatCost(s.median(r.instances))
		}
		for _, outcome := range shown {
			cells = append(cells, display.Count(s.counts[outcome]))
		}
		table.Add(cells...)
	}
	if err := table.Flush(w); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n"+display.Wrap("", r.legend()))
	return err
}

func compareStandings(a, b standing) int {
	if a.kept != b.kept {
		if a.kept {
			return -1
		}
		return 1
	}
	return cmp.Or(cmp.Compare(b.efficiency, a.efficiency), cmp.Compare(b.counts[solved], a.counts[solved]), cmp.Compare(b.wins, a.wins))
}

func (r *Ranking) occurs(o outcome) bool {
	return slices.ContainsFunc(r.standings, func(s standing) bool { return s.counts[o] > 0 })
}

func (r *Ranking) legend() string {
	var b strings.Builder
	fmt.Fprintf(&b, "Cost is %s (at least %g), and infinite unless solved. ", cmp.Or(r.cost.meaning, r.cost.name), r.cost.floor)
	b.WriteString("Wins: share of instances at the least cost, ties included. Efficiency: mean of least cost / own cost.")
	if r.occurs(elsewhere) {
		b.WriteString(" Elsewhere: converged, but above the known optimum.")
	}
	if slices.ContainsFunc(r.standings, func(s standing) bool { return !s.kept }) {
		fmt.Fprintf(&b, " n/a: does not count %s.", r.cost.name)
	}
	if r.unsolved > 0 {
		fmt.Fprintf(&b, " No solver solved %s of the %s.", display.Count(r.unsolved), display.Plural(r.instances, "instance"))
	}
	if len(r.open) > 0 {
		fmt.Fprintf(&b, " Left out: %s that only some solvers have finished.", display.Plural(len(r.open), "instance"))
	}
	return b.String()
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

func formatCost(cost float64) string {
	switch {
	case math.IsInf(cost, 1):
		return "inf"
	case cost >= 1000 && cost < 1e15:
		return display.Count(int64(cost))
	}
	return display.Number(cost, costDigits)
}
