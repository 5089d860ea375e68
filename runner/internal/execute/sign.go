package execute

import optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"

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
}
