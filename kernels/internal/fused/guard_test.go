//go:build linux || darwin

package fused

import (
	"testing"

	"github.com/optsweep/optsweep/kernels/internal/guardpage"
)

// A kernel that touches memory beyond either end of a vector crashes this test.
func TestGuardPages(t *testing.T) {
	var regions [mostRows + 6]guardpage.Region
	for i := range regions {
		regions[i] = guardpage.New(t, 300)
	}
	checkEverything(t, func(i int, x []float64) []float64 { return regions[i].AtStart(x) })
	checkEverything(t, func(i int, x []float64) []float64 { return regions[i].AtEnd(x) })
}
