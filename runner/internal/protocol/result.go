package protocol

import (
	"cmp"
	"fmt"
	"math"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// maxCount is the most that a count may be and still survive a table or a float64.
const maxCount = 1e15

// CheckResult refuses a result that no run can have had. It cannot tell whether a possible one is true.
func CheckResult(r *pb.Result) error {
	err := cmp.Or(
		checkCount("iterations", r.Iterations), checkCount("skipped_updates", r.SkippedUpdates),
		checkCount("f_evals", r.FEvals), checkCount("g_evals", r.GEvals), checkCount("h_evals", r.HEvals),
		checkNorm("gradient_norm", r.GradientNorm), checkNorm("constraint_norm", r.ConstraintNorm),
		checkSeconds("cpu_seconds", r.CpuSeconds), checkSeconds("wall_seconds", r.WallSeconds),
		checkHistory(r.Detail), checkMilestones(r.Detail),
	)
	if err == nil && r.Status == pb.Status_STATUS_CONVERGED && (math.IsNaN(r.F) || math.IsInf(r.F, 0)) {
		return fmt.Errorf("it converged with f = %g", r.F)
	}
	for _, timing := range r.Detail.GetTimings() {
		err = cmp.Or(err, checkSeconds("a timing", timing.CpuSeconds), checkSeconds("a timing", timing.WallSeconds),
			checkCount("a timing's solves", timing.Solves))
	}
	for _, it := range r.Detail.GetTrace() {
		err = cmp.Or(err, checkCount("the trace's iteration", it.Iteration),
			checkCount("the trace's f_evals", it.FEvals), checkCount("the trace's g_evals", it.GEvals))
	}
	return err
}

// CheckPoint refuses a result whose point, if it has one, does not have its task's n variables.
func CheckPoint(size int, n int64) error {
	if size != 0 && int64(size) != n {
		return fmt.Errorf("x has %d entries, and n = %d", size, n)
	}
	return nil
}

func checkCount(name string, count int64) error {
	if count < 0 || count > maxCount {
		return fmt.Errorf("%s = %d: want a count from 0 to %g", name, count, maxCount)
	}
	return nil
}

// checkNorm and checkSeconds let NaN through, which stands for a number that was not measured.
func checkNorm(name string, norm float64) error {
	if norm < 0 {
		return fmt.Errorf("%s = %g: want a norm from 0 up", name, norm)
	}
	return nil
}

func checkSeconds(name string, seconds float64) error {
	if seconds < 0 || math.IsInf(seconds, 1) {
		return fmt.Errorf("%s = %g: want a finite time from 0 up", name, seconds)
	}
	return nil
}

func checkHistory(d *pb.Detail) error {
	counts := d.GetHistoryEvaluations()
	if len(counts) != len(d.GetHistoryF()) {
		return fmt.Errorf("the history has %d counts and %d values", len(counts), len(d.GetHistoryF()))
	}
	last := int64(0)
	for _, count := range counts {
		if count < last || count > maxCount {
			return fmt.Errorf("the history goes from %d evaluations to %d", last, count)
		}
		last = count
	}
	return nil
}

func checkMilestones(d *pb.Detail) error {
	values, counts := d.GetMilestoneValues(), d.GetMilestoneCounts()
	if len(values)%2 != 0 || len(counts) != 2*len(values) {
		return fmt.Errorf("the milestones have %d values and %d counts", len(values), len(counts))
	}
	for _, count := range counts {
		if err := checkCount("a milestone's count", count); err != nil {
			return err
		}
	}
	return nil
}
