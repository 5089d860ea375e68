//go:build (linux || darwin) && !purego

package native

// synchronizeCaches makes newly written code, which starts on a cache line, visible to instruction fetches. Arm does
// not keep the instruction cache coherent with stores, so this cleans the data cache and then invalidates the
// instruction cache, with a barrier after each. Both operations reach all cores. They come before the pages are made
// executable, so that no core can fetch from them earlier, and nothing rests on what mprotect does to the caches.
//
//go:noescape
func synchronizeCaches(code []byte)
