// Package aligned allocates vectors that start on a cache line. A 512-bit load from any other place touches two
// lines, which halves the speed of work within the caches. No result depends on it.
package aligned

import "unsafe"

// line is the number of elements in a cache line.
const line = 8

// Vector returns n zeros.
func Vector(n int) []float64 {
	if n < line {
		return make([]float64, n)
	}
	all := make([]float64, n+line-1)
	preferHugePages(all)
	skip := -uintptr(unsafe.Pointer(unsafe.SliceData(all))) / 8 % line
	return all[skip:][:n:n]
}
