//go:build ((amd64 && unix) || (arm64 && (linux || darwin))) && !purego

package native

import (
	"runtime"

	"golang.org/x/sys/unix"
)

const supported = true

// call jumps to generated code, which has no stack frame, calls no Go, and returns straight to the caller.
//
// The code leaves alone the registers that Go's signal handlers read. The runtime does not preempt a goroutine at an
// address that it does not know, so the stack stays where it is and a collection waits for the end of the block. A
// profile counts the time as runtime._ExternalCode.
//
//go:noescape
func call(entry uintptr, frame *uint64, streams **float64, scalars *float64, n int)

// newPages copies code to fresh pages, which are never written again once they are executable. The system rounds the
// length up to its own size of page.
func newPages(code []byte) (*pages, error) {
	memory, err := unix.Mmap(-1, 0, len(code), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, err
	}
	copy(memory, code)
	synchronizeCaches(memory)
	if err := makeExecutable(memory); err != nil {
		_ = unix.Munmap(memory)
		return nil, err
	}
	p := &pages{memory: memory}
	runtime.AddCleanup(p, func(memory []byte) { _ = unix.Munmap(memory) }, memory)
	return p, nil
}
