// Package simd holds the one choice of path that every kernel follows.
//
// A kernel is a plain Go loop and a generated function whose name ends in SIMD. The caller takes the second if [On].
// Where a processor has two instruction sets, that function starts by reading [Path] and jumping to the code for one.
// A table of function values would do the same, but every pointer passed through it would escape to the heap.
package simd

import "sync/atomic"

// Path is the vec.Path in use. Only package vec sets it.
var Path atomic.Int32

// On reports whether the kernels run in assembly.
func On() bool { return Path.Load() != 0 }
