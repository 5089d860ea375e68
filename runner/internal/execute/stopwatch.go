package execute

import (
	"math"
	"runtime"
	"time"
)

const (
	// Work that took less than this has kept its processor. Its elapsed time is then the better measure of both, since
	// reading a thread's clock is a system call that takes a good part of that.
	uninterrupted = 50 * time.Microsecond
	// In a series of such work, a reading also serves for what begins this soon after it. Only work that then loses
	// its processor is measured wrongly, and by at most this much.
	readingLife = 2 * uninterrupted
)

// stopwatch times work on one thread.
type stopwatch struct {
	// mayKeepThread lets the goroutine stay locked to its thread after short work, which keeps the reading valid.
	mayKeepThread bool

	locked  bool
	reading time.Duration // of the thread's clock
	readAt  time.Time
}

// time returns the thread's processor time and the elapsed time of work, in seconds. The first is NaN on a system
// that does not tell.
func (s *stopwatch) time(work func()) (cpu, wall float64) {
	keepThread := false
	defer func() {
		if !keepThread {
			s.releaseThread()
		}
	}()
	began, known := s.start()
	work()
	elapsed := time.Since(began)
	switch {
	case !known:
		return math.NaN(), elapsed.Seconds()
	case elapsed < uninterrupted:
		keepThread = s.mayKeepThread
		return elapsed.Seconds(), elapsed.Seconds()
	}
	after, _ := threadTime()
	return min(after-s.reading, elapsed).Seconds(), elapsed.Seconds()
}

// start locks the thread, and makes sure of a recent reading if the system gives any.
func (s *stopwatch) start() (now time.Time, known bool) {
	if !s.locked {
		runtime.LockOSThread()
		s.locked = true
	} else if age := time.Since(s.readAt); age < readingLife {
		return s.readAt.Add(age), true
	}
	s.reading, known = threadTime()
	s.readAt = time.Now()
	return s.readAt, known
}

func (s *stopwatch) releaseThread() {
	if s.locked {
		runtime.UnlockOSThread()
		s.locked = false
	}
}
