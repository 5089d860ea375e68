// Package heap prepares the memory of a process that makes many short-lived objects.
package heap

import (
	"runtime"
	"runtime/debug"
	"sync"
)

var (
	prepared sync.Once
	// ballast is never touched, so it takes no memory. The collector counts it as live, and so runs that much later.
	ballast []byte //nolint:unused // being reachable is its whole use
)

const workerGarbage = 16 << 20

// ForWorker prepares a worker whose tasks may take so many bytes, or any number if that is 0.
func ForWorker(memory int64) {
	const hugeBytes = 32 << 20
	// A huge page is resident as a whole, even if the runtime has given most of it back to stay within a limit.
	if memory > 0 && memory < 8*hugeBytes {
		prepare(workerGarbage, 0)
		return
	}
	prepare(workerGarbage, hugeBytes)
}

// ForRunWorker prepares a worker that lasts for one sweep, and so may never need more than a few huge pages.
func ForRunWorker() { prepare(workerGarbage, 8<<20) }

// ForServing prepares a coordinator that keeps the rows of many sweeps.
func ForServing() { prepare(32<<20, 256<<20) }

// prepare lets so many bytes of garbage gather between collections, however little is live. Otherwise the collector
// would run after every hundred short tasks. It also has the heap's next bytes put on huge pages, where the system offers
// those. Otherwise a short sweep would spend much of its time on page faults. Only the first call has an effect.
func prepare(garbageBytes, hugeBytes int) {
	prepared.Do(func() {
		percent := debug.SetGCPercent(-1) // neither block should start a collection
		ballast = make([]byte, garbageBytes)
		// The runtime has no setting for huge pages. But it reuses what is freed, and advice stays with the addresses.
		if hugeBytes > 0 && adviseBlock(hugeBytes) {
			runtime.GC()
		}
		debug.SetGCPercent(percent)
	})
}
