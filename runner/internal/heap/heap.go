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
	ballast []byte
)

// ForWork prepares a worker, or a command that runs one sweep.
func ForWork() { prepare(16<<20, 32<<20) }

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
		if adviseBlock(hugeBytes) {
			runtime.GC()
		}
		debug.SetGCPercent(percent)
	})
}
