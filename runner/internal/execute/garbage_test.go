package execute

import (
	"runtime"
	"runtime/debug"
	"testing"
)

func TestOnlyGarbageWorthItsTimeIsCollected(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	collections := func() uint32 {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return stats.NumGC
	}
	for _, c := range []struct {
		bytes     int
		seconds   float64
		collected bool
	}{{8 << 20, 0.002, false}, {8 << 20, 0.02, true}, {1 << 20, 0.1, false}, {8 << 20, 0.1, true}, {1 << 20, 1, true}, {64 << 20, 0.001, true}} {
		runtime.GC()
		before := collections()
		runtime.KeepAlive(make([]byte, c.bytes))
		New(Config{}).clearAfter(int64(c.bytes), c.seconds)
		if collected := collections() > before; collected != c.collected {
			t.Errorf("%d bytes in %g s: collected is %v", c.bytes, c.seconds, collected)
		}
	}
}
