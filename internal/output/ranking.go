package output

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output/grid"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
)

// Ranking gathers the rows of one sweep, to rank its solvers.
type Ranking struct {
	Results report.Results
	// SolvedBy may be empty, as in report.Options.
	SolvedBy report.Rule
	// Only lists the solvers to rank, if not all.
	Only    []string
	solvers int
	by      Measure
}

// NewRanking starts to rank the solvers of a sweep. Only their number matters, since the rows bring their labels.
func NewRanking[Solver any](solvers []Solver, by Measure) *Ranking {
	return &Ranking{solvers: len(solvers), by: by}
}

// Add takes the rows in any order. A row that comes again counts once.
func (r *Ranking) Add(row *optsweepv1.Row) { _ = r.Results.Add(report.FromRow(row)) }

// Compare ranks by the chosen measure. If no run has it, it says so on notes and takes the usual one.
func (r *Ranking) Compare(notes io.Writer) (*report.Comparison, error) {
	name := r.by.String()
	parts, err := partsOf(name)
	available := r.Results.Measures()
	if err != nil || slices.ContainsFunc(parts, func(part string) bool { return !slices.Contains(available, part) }) {
		if r.Results.Len() > 0 {
			fmt.Fprintf(notes, "None of these solvers counts %s, so they are ranked by evaluations.\n\n", name)
		}
		name = ""
	}
	return r.Results.Compare(report.Options{Measure: name, Solvers: r.Only, SolvedBy: r.SolvedBy})
}

// Write prints the ranking of the rows so far. It returns the comparison, if every solver has a row.
func (r *Ranking) Write(w io.Writer) (*report.Comparison, error) {
	r.Results.Expect(r.Only...)
	if len(r.Only) == 0 && len(r.Results.Solvers()) < r.solvers {
		return nil, writeNoRanking(w)
	}
	c, err := r.Compare(w)
	if err != nil {
		return nil, err
	}
	return c, WriteRanking(w, c)
}

func writeNoRanking(w io.Writer) error {
	_, err := fmt.Fprintln(w, "No ranking yet: no instance has been finished by every solver.")
	return err
}

// WriteRanking prints the standings, what their figures mean, any warnings, and last the verdict.
func WriteRanking(w io.Writer, c *report.Comparison) error {
	if len(c.Instances) == 0 {
		return writeNoRanking(w)
	}
	if onlyErrors(c) {
		_, err := fmt.Fprintln(w, "No ranking: every run that was tried ended in an error. The results' message column says why.")
		return err
	}
	if err := grid.Ranking(c).WriteText(w); err != nil {
		return err
	}
	var b strings.Builder
	// With many grids, their sentences would bury the verdict. The tables of a report have them all.
	const fewGrids, fewestSettings = 3, 3
	grids := slices.DeleteFunc(c.Grids(), func(g report.Grid) bool { return len(g.Solvers) < fewestSettings })
	for _, g := range grids[:min(len(grids), fewGrids)] {
		if tuning, possible := c.CrossValidate(g); possible && !c.Verdict().Withheld && c.Unsolved < len(c.Instances) {
			b.WriteString("\n" + display.Wrap("", display.Clean(tuning.Sentence)))
		}
	}
	for _, warning := range c.Verdict().Warnings {
		b.WriteString("\n" + display.Wrap("", display.Clean(warning)))
	}
	b.WriteString("\n" + display.Wrap("", display.Clean(c.Verdict().Sentence)))
	_, err := io.WriteString(w, b.String())
	return err
}

// onlyErrors reports whether there are errors, and nothing else but skipped runs.
func onlyErrors(c *report.Comparison) bool {
	errored, skipped := 0, 0
	for _, standing := range c.Standings() {
		errored += standing.Outcomes[report.Errored]
		skipped += standing.Outcomes[report.Skipped]
	}
	return errored > 0 && errored+skipped == len(c.Instances)*len(c.Solvers)
}

// Provisional returns the caveat on a sweep that lacks so many runs, if it lacks any.
func Provisional(missing int64) []string {
	if missing <= 0 {
		return nil
	}
	return []string{fmt.Sprintf("The sweep still lacks %s, and those that it has are no fair sample: treat this verdict as provisional.",
		display.Plural(missing, "run"))}
}
