package e2e

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// A quote is a phrase of a study's prose that rests on its results. Each # in it stands for one of the values.
type quote struct {
	phrase string
	holds  bool
	values []any
}

// says is a phrase that only reports numbers.
func says(phrase string, values ...any) quote { return quote{phrase, true, values} }

// claims is a phrase that is true only if a condition holds.
func claims(holds bool, phrase string, values ...any) quote { return quote{phrase, holds, values} }

// compareQuotes finds each phrase, however its lines are broken. Under -update it rewrites the numbers, but a claim
// that has become false still fails, since only its author can mend it.
func (p *page) compareQuotes(quotes []quote) {
	for _, q := range quotes {
		pattern := strings.NewReplacer(" ", `\s+`, "#", `(\d(?:[\d,.]*\d)?(?:e-\d+)?)`).Replace(regexp.QuoteMeta(q.phrase))
		places := regexp.MustCompile(pattern).FindStringSubmatchIndex(p.text)
		if places == nil {
			p.t.Errorf("%s does not say %q", p.path, q.phrase)
			continue
		}
		if !q.holds {
			p.t.Errorf("%s says %q, which is no longer true", p.path, q.phrase)
		}
		for i, value := range slices.Backward(q.values) {
			start, end, want := places[2*i+2], places[2*i+3], fmt.Sprint(value)
			if count, ok := value.(int); ok {
				want = display.Count(count)
			}
			if *updateStudies {
				p.text = p.text[:start] + want + p.text[end:]
			} else if p.text[start:end] != want {
				p.t.Errorf("%s has %s for %s in %q. %s", p.path, p.text[start:end], want, q.phrase, refresh)
			}
		}
	}
}

// cells is a row of a table, by the columns' headings.
type cells = map[string]string

// markdownRows reads a table, without its escapes, bold type and percent signs.
func markdownRows(text string) (rows []cells) {
	text = strings.NewReplacer(`\`, "", "**", "", "%", "").Replace(strings.TrimSpace(text))
	split := func(line string) []string { return strings.Split(strings.Trim(line, "| "), " | ") }
	lines := strings.Split(text, "\n")
	for _, line := range lines[2:] {
		row, headings := cells{}, split(lines[0])
		for i, cell := range split(line) {
			row[headings[i]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}

// rowsBy returns the rows of a table by their cells in one column.
func rowsBy(u *user, source, column string) map[string]cells {
	rows := map[string]cells{}
	for _, row := range markdownRows(madeTable(u, source)) {
		rows[row[column]] = row
	}
	return rows
}

// leadingNumber reads the number with which a cell begins, as in "1,272/1,860" or "5.1 (17)".
func leadingNumber(u *user, cell string) float64 {
	u.t.Helper()
	if end := strings.IndexAny(cell, "/ "); end >= 0 {
		cell = cell[:end]
	}
	return number(u.t, strings.ReplaceAll(cell, ",", ""))
}

// pairRow returns the row for two solvers of a report's table of pairs or of tests, as seen from a.
func pairRow(u *user, source, a, b string) cells {
	for _, row := range markdownRows(madeTable(u, source)) {
		if row["A"] == b && row["B"] == a {
			for _, sides := range [][2]string{{"A", "B"}, {"wins", "losses"}, {"only A", "only B"}, {"A lower", "B lower"}, {"ahead", "behind"}} {
				row[sides[0]], row[sides[1]] = row[sides[1]], row[sides[0]]
			}
		}
		if row["A"] == a && row["B"] == b {
			return row
		}
	}
	u.t.Fatalf("%s does not compare %s with %s", source, a, b)
	return nil
}

// significance is the level at which the report says that one solver beats another.
const significance = 0.05

func correctedP(u *user, tests, a, b string) float64 {
	return number(u.t, pairRow(u, tests, a, b)["corrected p"])
}

// beats says whether a is ahead of b in a table of tests, with a corrected p below the level.
func beats(u *user, tests, a, b string, level float64) bool {
	row := pairRow(u, tests, a, b)
	return number(u.t, row["corrected p"]) < level && leadingNumber(u, row["ahead"]) > leadingNumber(u, row["behind"])
}

// leastP is the least corrected p among all pairs of the solvers.
func leastP(u *user, tests string, solvers ...string) float64 {
	least := 1.0
	for i, a := range solvers {
		for _, b := range solvers[:i] {
			least = min(least, correctedP(u, tests, a, b))
		}
	}
	return least
}

// instance is the rows of one instance, by solver.
type instance = map[string]cells

// judgedInstances reads the rows that a study's report wrote, which say whether each run solved its instance.
func judgedInstances(u *user, sweep string) (instances []instance) {
	for _, rows := range byInstance(table(u.t, u.read("optsweep-results/"+sweep+"/report/results.csv"))) {
		runs := instance{}
		for _, row := range rows {
			runs[row["solver"]] = row
		}
		instances = append(instances, runs)
	}
	return instances
}

func where(instances []instance, holds func(instance) bool) []instance {
	return slices.DeleteFunc(slices.Clone(instances), func(runs instance) bool { return !holds(runs) })
}

func solvedBy(solver string) func(instance) bool {
	return func(runs instance) bool { return runs[solver]["solved"] == "true" }
}

func endedAs(solver, status string) func(instance) bool {
	return func(runs instance) bool { return runs[solver]["status"] == status }
}
