package execute

import (
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// threadTime returns the processor time that the calling thread has used. The call cannot block, so it goes past
// the scheduler, which would cost more than the shortest solves.
func threadTime() (time.Duration, bool) {
	var now unix.Timespec
	_, _, errno := unix.RawSyscall(unix.SYS_CLOCK_GETTIME, unix.CLOCK_THREAD_CPUTIME_ID, uintptr(unsafe.Pointer(&now)), 0)
	return time.Duration(now.Nano()), errno == 0
}
