package heap

import (
	"runtime"
	"runtime/debug"
	"testing"
)

func TestGarbageGathersAndIsStillCollected(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(100))
	ForWorker(0)
	runtime.GC()
	collectionsOver := func(megabytes int) uint32 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		for range megabytes {
			runtime.KeepAlive(make([]byte, 1<<20))
		}
		runtime.ReadMemStats(&after)
		return after.NumGC - before.NumGC
	}
	if few, many := collectionsOver(8), collectionsOver(200); few > 0 || many == 0 {
		t.Errorf("%d collections over 8 MB, and %d over 200 MB", few, many)
	}
}
