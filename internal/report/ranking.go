package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/report/grid"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	analysis "github.com/optsweep/optsweep/report"
)

// Ranking gathers the rows of one sweep, to rank its solvers.
type Ranking struct {
	Results analysis.Results
	by      Measure
}

// NewRanking starts to rank the solvers of a sweep, given by their labels in the sweep's order.
func NewRanking(solvers []string, by Measure) *Ranking {
	r := &Ranking{by: by}
	r.Results.Expect(solvers...)
	return r
}

// Add takes the rows in any order. A row that comes again counts once.
func (r *Ranking) Add(row *optsweepv1.Row) { _ = r.Results.Add(analysis.FromRow(row)) }

// Compare ranks by the chosen measure. If no run has it, it says so on notes and takes the usual one.
func (r *Ranking) Compare(notes io.Writer) (*analysis.Comparison, error) {
	name := r.by.String()
	if !slices.Contains(r.Results.Measures(), name) {
		if r.Results.Len() > 0 {
			fmt.Fprintf(notes, "None of these solvers counts %s, so they are ranked by evaluations.\n\n", name)
		}
		name = ""
	}
	return r.Results.Compare(analysis.Options{Measure: name})
}

// Write prints the ranking of the rows so far.
func (r *Ranking) Write(w io.Writer) error {
	c, err := r.Compare(w)
	if err != nil {
		return err
	}
	return WriteRanking(w, c)
}

// WriteRanking prints the standings, what their figures mean, any warnings, and last the verdict.
func WriteRanking(w io.Writer, c *analysis.Comparison) error {
	if len(c.Instances) == 0 {
		_, err := fmt.Fprintln(w, "No ranking yet: no instance has been finished by every solver.")
		return err
	}
	if err := grid.Ranking(c).WriteText(w); err != nil {
		return err
	}
	var b strings.Builder
	for _, warning := range c.Verdict().Warnings {
		b.WriteString(display.Wrap("", display.Clean(warning)))
	}
	b.WriteString("\n" + display.Wrap("", display.Clean(c.Verdict().Sentence)))
	_, err := io.WriteString(w, b.String())
	return err
}
