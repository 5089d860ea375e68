package console

import (
	"fmt"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

func TestTroublesGiveEachReasonOnce(t *testing.T) {
	var troubles Troubles
	add := func(solver string, status pb.Status, message string) {
		troubles.Add(&pb.Row{Problem: "wood", N: 4, Solver: solver, Result: &pb.Result{Status: status, Message: message}})
	}
	written := func() string {
		var b strings.Builder
		troubles.Write(&b)
		return b.String()
	}
	add("cg", pb.Status_STATUS_STALLED, "no progress")
	add("cg", pb.Status_STATUS_CONVERGED, "")
	if got := written(); got != "" {
		t.Errorf("an ordinary failure gives %q", got)
	}

	add("newton", pb.Status_STATUS_SKIPPED, "too large")
	add("slow", pb.Status_STATUS_STALLED, "no progress")
	for range 2 {
		add("mine", pb.Status_STATUS_ERROR, "it failed; standard error: line 8 | ^^^ | oops\x1b")
	}
	const want = `
Error in 2 rows, as for mine on wood at n = 4:
  it failed
    line 8
    oops\x1b
slow never converged, on wood at n = 4:
  stalled: no progress
Skipped 1 row, newton on wood at n = 4:
  too large
`
	if got := written(); got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}

	for i := range 100 {
		add("newton", pb.Status_STATUS_SKIPPED, fmt.Sprint("needs ", i))
	}
	add("mine", pb.Status_STATUS_ERROR, "a late error")
	if got := written(); !strings.Contains(got, "a late error") || !strings.Contains(got, "other reasons") || strings.Count(got, "\n") > 15 {
		t.Errorf("after many skips: %s", got)
	}
}

func TestErrorsAloneGiveTheirCauseAndNoRanking(t *testing.T) {
	for other, ranked := range map[pb.Status]bool{
		pb.Status_STATUS_ERROR: false, pb.Status_STATUS_SKIPPED: false, pb.Status_STATUS_STALLED: true,
	} {
		rows := func(yield func(*pb.Row, error) bool) {
			_ = yield(&pb.Row{Problem: "wood", Solver: "mine", Result: &pb.Result{Status: pb.Status_STATUS_ERROR, Message: "oops"}}, nil) &&
				yield(&pb.Row{Problem: "wood", Solver: "cg", Result: &pb.Result{Status: other}}, nil)
		}
		var b strings.Builder
		err := WriteRanking(&b, &b, rows, output.NewRanking([]string{"mine", "cg"}, output.Measure{}))
		got := b.String()
		if err != nil || strings.Contains(got, "geomean") != ranked || strings.HasPrefix(got, "No ranking") == ranked || !strings.Contains(got, "oops") {
			t.Errorf("beside %v: %v\n%s", other, err, got)
		}
	}
}
