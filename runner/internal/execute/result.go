package execute

import (
	"math"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/kernels/minimize"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// keptVariables is the size up to which the returned point is kept without being asked for.
const keptVariables = 100

// Unsolved returns the result of a task on which nothing was measured.
func Unsolved(status optsweepv1.Status, message string) *optsweepv1.Result {
	nan := math.NaN()
	return &optsweepv1.Result{
		Status: status, Message: strings.ToValidUTF8(message, "\uFFFD"), // protobuf refuses to send other text
		F: nan, GradientNorm: nan, ConstraintNorm: nan,
	}
}

// statuses maps a status of the kernels to the one with the same name.
var statuses = func() map[minimize.Status]optsweepv1.Status {
	byName := map[minimize.Status]optsweepv1.Status{}
	for name, number := range optsweepv1.Status_value {
		byName[minimize.Status(strings.ToLower(strings.TrimPrefix(name, "STATUS_")))] = optsweepv1.Status(number)
	}
	return byName
}()

// resultMessage takes over the outcome's vectors and counters; it copies none.
func resultMessage(outcome *minimize.Result, method minimize.Method, record []string) *optsweepv1.Result {
	r := Unsolved(statuses[outcome.Status], outcome.Message)
	if outcome.Status == minimize.Skipped {
		return r
	}
	r.F, r.GradientNorm, r.ConstraintNorm = canonical(outcome.F), canonical(outcome.GradientNorm), canonical(outcome.ConstraintNorm)
	r.AtFloor, r.StartF = outcome.AtFloor, new(canonical(outcome.StartF))
	if outcome.FurtherDecrease > 0 {
		r.BetterF = new(outcome.F - outcome.FurtherDecrease)
	}
	r.Iterations, r.SkippedUpdates = int64(outcome.Iterations), int64(outcome.SkippedUpdates)
	r.FEvals, r.GEvals, r.HEvals = int64(outcome.FEvals), int64(outcome.GEvals), int64(outcome.HEvals)
	r.Counters = outcome.Counters
	for name, count := range r.Counters {
		if math.IsNaN(count) {
			r.Counters[name] = canonical(count)
		}
	}
	// The column cannot tell a method that skipped no update from one that makes none.
	if slices.Contains(method.Counters, "skipped_updates") || outcome.SkippedUpdates > 0 {
		r.Counters["skipped_updates"] = float64(outcome.SkippedUpdates)
	}
	r.Detail = detailMessage(outcome, record)
	return r
}

func detailMessage(outcome *minimize.Result, record []string) *optsweepv1.Detail {
	detail := &optsweepv1.Detail{
		HistoryEvaluations: make([]int64, len(outcome.History)), HistoryF: make([]float64, len(outcome.History)),
	}
	for i, progress := range outcome.History {
		detail.HistoryEvaluations[i], detail.HistoryF[i] = int64(progress.Evaluations), canonical(progress.F)
	}
	detail.MilestoneValues = make([]float64, 0, 2*len(outcome.Milestones))
	detail.MilestoneCounts = make([]int64, 0, 4*len(outcome.Milestones))
	for _, m := range outcome.Milestones {
		detail.MilestoneValues = append(detail.MilestoneValues, m.Stationarity, m.F)
		detail.MilestoneCounts = append(detail.MilestoneCounts, int64(m.Iterations), int64(m.FEvals), int64(m.GEvals), int64(m.HEvals))
	}
	if len(outcome.X) <= keptVariables || slices.Contains(record, task.RecordX) {
		detail.X = canonicalAll(outcome.X)
	}
	if slices.Contains(record, task.RecordMultipliers) {
		detail.Multipliers, detail.BoundMultipliers = canonicalAll(outcome.Multipliers), canonicalAll(outcome.BoundMultipliers)
		detail.ActiveBounds, detail.ActiveConstraints = fromOne(outcome.ActiveBounds), fromOne(outcome.ActiveConstraints)
	}
	for _, it := range outcome.Trace {
		detail.Trace = append(detail.Trace, &optsweepv1.Iterate{
			Iteration: int64(it.Iteration), FEvals: int64(it.FEvals), GEvals: int64(it.GEvals),
			F: canonical(it.F), GradientNorm: canonical(it.GradientNorm), ConstraintNorm: canonical(it.ConstraintNorm),
			Step: canonical(it.Step), StepNorm: canonical(it.StepNorm), Cosine: canonical(it.Cosine), X: canonicalAll(it.X),
		})
	}
	if d := outcome.Diagnostics; d != nil {
		detail.Diagnostics = &optsweepv1.Diagnostics{
			MinCosine: canonical(d.MinCosine), ZoutendijkSum: canonical(d.ZoutendijkSum),
			Rate: canonical(d.Rate), Order: canonical(d.Order), Verdict: string(d.Verdict),
			MinEigenvalue: canonical(d.MinEigenvalue), MaxEigenvalue: canonical(d.MaxEigenvalue),
		}
	}
	return detail
}

// fromOne renumbers indices as formulas count them.
func fromOne(indices []int) (numbers []int64) {
	for _, index := range indices {
		numbers = append(numbers, int64(index)+1)
	}
	return numbers
}

// canonical gives every NaN the same bits. Processors differ in the sign and payload of those that they make.
func canonical(x float64) float64 {
	if math.IsNaN(x) {
		return math.NaN()
	}
	return x
}

func canonicalAll(v []float64) []float64 {
	for i, x := range v {
		v[i] = canonical(x)
	}
	return v
}
