package execute

import (
	"math"
	"runtime"
	"time"
)

// Work that took less than this has kept its processor. Its elapsed time is then the better measure of both, since
// reading a thread's clock is a system call that takes a good part of that.
const uninterrupted = 50 * time.Microsecond

// timed runs work on one thread, and returns that thread's processor time and the elapsed time in seconds.
// The first is NaN on a system that does not tell.
func timed(work func()) (cpu, wall float64) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	before, known := threadTime()
	began := time.Now()
	work()
	elapsed := time.Since(began)
	switch {
	case !known:
		return math.NaN(), elapsed.Seconds()
	case elapsed < uninterrupted:
		return elapsed.Seconds(), elapsed.Seconds()
	}
	after, _ := threadTime()
	return min(after-before, elapsed).Seconds(), elapsed.Seconds()
}
