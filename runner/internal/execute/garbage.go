package execute

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Left to itself the collector lets a run allocate beside what earlier runs left, which multiplies the peak.
const (
	// After a run this large or this long, memory goes back to the system. Time stands in for what a user's
	// own solver allocates.
	largeRunBytes  = 32 << 20
	longRunSeconds = 0.25
	// A run this long dwarfs a collection, so this much garbage is cleared for the next run to use.
	mediumRunSeconds = 0.01
	mostGarbageBytes = 4 << 20
)

// clearAfter frees what a run has left, where that is worth its time.
func (e *Executor) clearAfter(bytes int64, seconds float64) {
	switch {
	case bytes >= largeRunBytes || seconds >= longRunSeconds:
		e.last = nil // it may point at the last vectors that it saw, and through them hold the solver's storage
		debug.FreeOSMemory()
	case seconds >= mediumRunSeconds && heapGrowth() >= mostGarbageBytes:
		runtime.GC()
	}
}

// heapGrowth returns the bytes that the heap has gained since the last collection.
func heapGrowth() int64 {
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/live:bytes"}}
	metrics.Read(heap)
	return int64(heap[0].Value.Uint64()) - int64(heap[1].Value.Uint64())
}
