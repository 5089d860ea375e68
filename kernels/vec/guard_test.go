//go:build linux || darwin

package vec

import (
	"math/rand/v2"
	"testing"

	"github.com/optsweep/optsweep/kernels/internal/guardpage"
)

// A kernel that touches memory beyond either end of a vector crashes this test.
func TestGuardPages(t *testing.T) {
	regions := make([]guardpage.Region, 10)
	for i := range regions {
		regions[i] = guardpage.New(t, 10_000)
	}
	onEveryPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(10, 10))
		for _, place := range []placer{
			func(i int, x []float64) []float64 { return regions[i].AtStart(x) },
			func(i int, x []float64) []float64 { return regions[i].AtEnd(x) },
		} {
			for _, n := range lengths() {
				v := source(positive).args(r, n)
				for _, k := range kernels {
					k.check(t, v, place, nil)
				}
				checkStrides(t, r, n, place)
			}
		}
	})
}
