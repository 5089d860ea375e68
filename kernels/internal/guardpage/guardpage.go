//go:build linux || darwin

// Package guardpage gives tests memory that borders on unreadable pages, so
// that assembly which strays outside a slice crashes.
package guardpage

import (
	"os"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A Region lies between two unreadable pages.
type Region []float64

// New maps a region of at least n numbers, until the test ends.
func New(t testing.TB, n int) Region {
	page := os.Getpagesize()
	size := (8*n/page + 1) * page
	memory, err := unix.Mmap(-1, 0, size+2*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(memory) })
	if err := unix.Mprotect(memory[page:page+size], unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(&memory[page])), size/8)
}

// AtStart returns a copy of x that begins where the region does.
func (r Region) AtStart(x []float64) []float64 { return append(r[:0:len(x)], x...) }

// AtEnd returns a copy of x that ends where the region does.
func (r Region) AtEnd(x []float64) []float64 { return r[len(r)-len(x):].AtStart(x) }
