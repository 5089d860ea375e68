package execute

import (
	"testing"
	"time"
)

func TestEarlierWorkIsNotChargedToTheNext(t *testing.T) {
	if _, known := threadTime(); !known {
		t.Skip("this system does not tell a thread's time")
	}
	const busy = 50 * time.Millisecond
	watch := stopwatch{mayKeepThread: true}
	defer watch.releaseThread()
	for !watch.locked {
		watch.time(func() {})
	}
	for before, _ := threadTime(); ; {
		if now, _ := threadTime(); now-before >= busy {
			break
		}
	}
	cpu, wall := watch.time(func() { time.Sleep(busy) })
	if cpu > busy.Seconds()/2 || wall < busy.Seconds() || watch.locked {
		t.Errorf("sleeping took %g s of the processor and %g s in all, and locked is %v", cpu, wall, watch.locked)
	}
}
