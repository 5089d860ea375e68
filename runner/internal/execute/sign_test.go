package execute

import (
	"strings"
	"testing"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

func TestMaximisedResultSpeaksOfItsOwnObjective(t *testing.T) {
	for ofNegative, want := range map[string]string{"minimum": "maximum", "maximum": "minimum", "not a minimum": "not a maximum", "saddle": "saddle"} {
		d := &optsweepv1.Diagnostics{Verdict: ofNegative, MinEigenvalue: 4, MaxEigenvalue: 9}
		r := &optsweepv1.Result{Status: optsweepv1.Status_STATUS_CONVERGED, F: -2, BetterF: new(-3.0), Detail: &optsweepv1.Detail{Diagnostics: d}}
		negate(r)
		if d.Verdict != want || d.MinEigenvalue != -9 || d.MaxEigenvalue != -4 || r.F != 2 || r.GetBetterF() != 3 || r.Message != "" {
			t.Errorf("%s becomes %v", ofNegative, r)
		}
	}
	r := &optsweepv1.Result{Status: optsweepv1.Status_STATUS_UNBOUNDED, F: -1e40, Message: "f fell to -1e+40"}
	if negate(r); !strings.Contains(r.Message, "negated objective") {
		t.Errorf("f = %v stands beside %q", r.F, r.Message)
	}
}
