package execute

import (
	"cmp"

	"github.com/optsweep/optsweep/kernels/minimize"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// oppositeVerdicts holds the verdicts on -f that read differently of f.
var oppositeVerdicts = map[minimize.Verdict]minimize.Verdict{
	minimize.Minimum: minimize.Maximum, minimize.Maximum: minimize.Minimum, minimize.NotMinimum: "not a maximum",
}

// negate turns the result of minimising -f into that of maximising f, so that the user sees their own sign.
func negate(r *optsweepv1.Result) {
	flip := func(f *float64) { *f = canonical(0 - *f) } // 0 - f keeps a zero positive
	flip(&r.F)
	if r.StartF != nil {
		flip(r.StartF)
	}
	if r.BetterF != nil {
		flip(r.BetterF)
	}
	for i := range r.GetDetail().GetHistoryF() {
		flip(&r.Detail.HistoryF[i])
	}
	for i := 1; i < len(r.GetDetail().GetMilestoneValues()); i += 2 {
		flip(&r.Detail.MilestoneValues[i])
	}
	for _, iterate := range r.GetDetail().GetTrace() {
		flip(&iterate.F)
	}
	if d := r.GetDetail().GetDiagnostics(); d != nil {
		d.Verdict = cmp.Or(string(oppositeVerdicts[minimize.Verdict(d.Verdict)]), d.Verdict)
		d.MinEigenvalue, d.MaxEigenvalue = canonical(0-d.MaxEigenvalue), canonical(0-d.MinEigenvalue)
	}
	// A method words its failures as a minimiser does, with f falling and a minimum to be reached.
	switch r.Status {
	case optsweepv1.Status_STATUS_CONVERGED, optsweepv1.Status_STATUS_SKIPPED:
	default:
		r.Message += "; this describes the minimisation of the negated objective"
	}
}
