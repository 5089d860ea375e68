//go:build unix && !purego

package native

// synchronizeCaches has nothing to do, since x86 keeps its instruction cache coherent with stores.
func synchronizeCaches([]byte) {}
