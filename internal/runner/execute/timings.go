package execute

import (
	"time"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// TimeBudget returns how long the task's solves may take together, if it is for the caller to enforce that. It is
// not when the task has no budget of time, or when its solver is a program, which the executor ends by itself.
func TimeBudget(task *optsweepv1.Task) (budget time.Duration, enforce bool) {
	one := task.GetStop().GetTime()
	if one == nil || task.GetSolver().GetProgram() != "" {
		return 0, false
	}
	const year = 365 * 24 * time.Hour
	samples := float64(task.GetTimings())
	total := one.AsDuration().Seconds()*(samples+1) + 4*samples*shortestSample.Seconds()
	return time.Duration(min(total, year.Seconds()) * float64(time.Second)), true
}

// shortestSample is the least time that the clocks resolve to about a part in a thousand.
const shortestSample = time.Millisecond
