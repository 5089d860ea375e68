package sweepfile

import (
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/optsweep/optsweep/internal/display"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
)

// maxBudget is below 2^53, so a float64 holds every budget exactly.
const maxBudget = 1e15

var stopKeys = []string{
	"gradient", "iterations", "gradient_max", "relative_gradient", "step", "f_change", "relative_f_change", "distance", "evaluations", "time",
}

func (r *reader) readStop(n *node) *optsweepv1.Stop {
	if n == nil {
		return nil
	}
	r.onlyKeys(n, "stop", stopKeys...)
	stop := &optsweepv1.Stop{
		Gradient: r.optionalNumber(n, "gradient"), GradientMax: r.optionalNumber(n, "gradient_max"),
		RelativeGradient: r.optionalNumber(n, "relative_gradient"), Step: r.optionalNumber(n, "step"),
		FChange: r.optionalNumber(n, "f_change"), RelativeFChange: r.optionalNumber(n, "relative_f_change"),
		Distance: r.optionalNumber(n, "distance"), Time: r.readTime(n.get("time")),
	}
	stop.Iterations, stop.IterationsFormula = r.readBudget(n.get("iterations"), "iterations")
	stop.Evaluations, stop.EvaluationsFormula = r.readBudget(n.get("evaluations"), "evaluations")
	return stop
}

var mentionsSize = display.Pattern(`\bn\b|\dn\b`)

// readBudget reads a count, or a formula in n.
func (r *reader) readBudget(n *node, key string) (count *int64, formula string) {
	switch {
	case n == nil:
		return nil, ""
	case n.kind == scalar && mentionsSize().MatchString(n.text):
		return nil, r.text(n, key)
	}
	return new(int64(r.whole(n, key, 0, maxBudget))), ""
}

func (r *reader) readTime(n *node) *durationpb.Duration {
	if n == nil {
		return nil
	}
	budget, err := time.ParseDuration(n.text)
	if err != nil {
		r.fail(n, "time = %s: want a duration with its unit, such as 500ms, 60s, 5m or 1h30m", n.describe())
	}
	return durationpb.New(budget)
}

// readRepeats reads the keys of an experiment with chance in it.
func (r *reader) readRepeats(root *node) {
	if n := root.get("repeats"); n != nil {
		r.sweep.Repeats = int32(r.whole(n, "repeats", 1, plan.MaxRepeats))
	}
	n := root.get("noise")
	if n == nil {
		return
	}
	r.onlyKeys(n, "noise", "relative", "absolute")
	r.sweep.Noise = &optsweepv1.Noise{}
	if level := r.optionalNumber(n, "relative"); level != nil {
		r.sweep.Noise.Relative = *level
	}
	if level := r.optionalNumber(n, "absolute"); level != nil {
		r.sweep.Noise.Absolute = *level
	}
}
