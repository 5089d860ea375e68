// Package page writes report.html and serves the live page. The two share their scripts, their style and the
// encoding of their results, and neither loads anything from elsewhere.
//
// The package report decides every cost, standing and test. The scripts repeat only what a reader can change by
// hiding a solver or choosing a problem: ratios, profiles, bands and medians.
package page

import (
	"cmp"
	"encoding/base64"
	"io"

	"github.com/optsweep/optsweep/internal/output/answer"
	"github.com/optsweep/optsweep/internal/output/style"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
)

// Report is what report.html is made from. Only Results is required.
type Report struct {
	Title   string
	Results *report.Results
	// Options chooses the solvers, and the measure that the page opens with.
	Options report.Options
	// Comparison saves comparing the Results under the Options again.
	Comparison *report.Comparison
	// Tolerances are offered for the data profile besides the usual ones, and the page opens with the first.
	Tolerances []float64
	// Sweeps have their files shown.
	Sweeps []*pb.Sweep
	// Style gives the solvers' colours and dashes. The page keeps their labels.
	Style style.Sheet
	// Answers, if any, get a section.
	Answers []answer.Answer
	// Missing counts the runs that those sweeps still lack. If there are any, the page warns against its verdict.
	Missing int64
}

// WriteReport writes one self-contained page. It takes under 5 MB for up to 100,000 runs, and grows in proportion
// beyond that. The page says what was thinned to fit.
func WriteReport(w io.Writer, r Report) error {
	s, err := newStudy(r)
	if err != nil {
		return err
	}
	return s.writeReport(w)
}

func (s *study) writeReport(w io.Writer) error {
	opening := s.Measures[s.Opening]
	return reportPage().write(w, content{
		Title: cmp.Or(s.Title, "Results"), Verdict: opening.Verdict, Warnings: opening.Warnings, Answers: s.answers,
	}, func(w io.Writer) error {
		encoder := base64.NewEncoder(base64.StdEncoding, w)
		return cmp.Or(s.encode(encoder), encoder.Close())
	})
}
