//go:build unix && !purego

package native

import (
	"runtime"

	"golang.org/x/sys/unix"
)

const supported = true

//go:noescape
func call(entry uintptr, frame *uint64, streams **float64, scalars *float64, n int)

func newPages(code []byte) (*pages, error) {
	memory, err := unix.Mmap(-1, 0, len(code), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, err
	}
	p := &pages{memory}
	runtime.AddCleanup(p, func(memory []byte) { _ = unix.Munmap(memory) }, memory)
	copy(memory, code)
	return p, unix.Mprotect(memory, unix.PROT_READ|unix.PROT_EXEC)
}
