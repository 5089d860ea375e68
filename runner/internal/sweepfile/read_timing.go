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
		r.sweep.SameWorker = r.boolean(n, "same_worker")
	}
}

func (r *reader) boolean(n *node, key string) bool {
	switch strings.ToLower(r.text(n, key)) {
	case "true", "yes":
		return true
	case "false", "no":
	default:
		r.fail(n, "%s = %s: want true or false", key, n.describe())
	}
	return false
}
