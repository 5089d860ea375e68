package execute

import (
	"math"
	"runtime"
	"time"
)

// timed runs work on one thread, and returns that thread's processor time and the elapsed time in seconds.
// The first is NaN on a system that does not tell.
func timed(work func()) (cpu, wall float64) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	began := time.Now()
	before, known := threadTime()
	work()
	after, _ := threadTime()
	wall = time.Since(began).Seconds()
	if !known {
		return math.NaN(), wall
	}
	return (after - before).Seconds(), wall
}
