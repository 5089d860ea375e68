package aligned

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages spares a large block most of its page faults and misses in the TLB.
func preferHugePages(v []float64) {
	const least = 4 << 20 // bytes, so that the block holds a whole huge page
	if bytes := unsafe.Slice((*byte)(unsafe.Pointer(&v[0])), 8*len(v)); len(bytes) >= least {
		toPage := -uintptr(unsafe.Pointer(&v[0])) % uintptr(os.Getpagesize())
		_ = unix.Madvise(bytes[toPage:], unix.MADV_HUGEPAGE) // only advice
	}
}
