package publish

import (
	"slices"

	"github.com/optsweep/optsweep/internal/output/answer"
	"github.com/optsweep/optsweep/internal/output/figure"
)

// findAnswers finds those of a report on a few problems.
func (w *writer) findAnswers() {
	if w.merged.Results.NumAnswers() > answer.InPage {
		return
	}
	w.answers = slices.DeleteFunc(answer.Of(&w.merged.Results), func(a answer.Answer) bool { return a.Best == nil })
	if w.CompleteAnswers != nil {
		w.CompleteAnswers(w.answers, w.merged.Sweeps)
	}
}

func (w *writer) writeResiduals(doc *document) {
	names := distinct{}
	for _, a := range w.answers {
		if a.Fit != nil {
			f := figure.Residuals(a.Fit.Residuals)
			f.Caption = a.Title() + ". " + f.Caption
			w.writeFigure(doc, f, "-"+names.name(a.Problem+"-"+a.Parameters))
		}
	}
}
