package sweepfile

import (
	"strings"

	"github.com/optsweep/optsweep/runner/internal/plan"
)

// readTiming reads the keys that make times comparable.
func (r *reader) readTiming(root *node) {
	if n := root.get("timings"); n != nil {
		r.sweep.Timings = int32(r.whole(n, "timings", 1, plan.MaxTimings))
	}
	if n := root.get("same_worker"); n != nil {
		switch strings.ToLower(r.text(n, "same_worker")) {
		case "true", "yes":
			r.sweep.SameWorker = true
		case "false", "no":
		default:
			r.fail(n, "same_worker = %s: want true or false", n.describe())
		}
	}
}
