//go:build linux || darwin

package secant

import (
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/guardpage"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Assembly that strays beyond the end of a vector crashes this test.
func TestGuardPages(t *testing.T) {
	var regions [8]guardpage.Region
	for i := range regions {
		regions[i] = guardpage.New(t, 1000)
	}
	onEveryPath(t, func(p vec.Path) {
		for n := 2; n <= 33; n++ {
			h, b := newSymmetricInverse(new(aligned.Arena), rules["bfgs"], n), newCholesky(new(aligned.Arena), rules["class"], n)
			for i, v := range []*[]float64{&h.tiles, &h.a, &h.p, &h.b, &h.q, &h.x, &h.across, &h.down} {
				*v = regions[i].AtEnd(*v)
			}
			if !slices.Equal(iterate(h, n, 4), iterate(rules["bfgs"].New(new(aligned.Arena), n, false), n, 4)) {
				t.Errorf("%v: the inverse form of order %d depends on where it lies", p, n)
			}
			for i, v := range []*[]float64{&b.r[0], &b.r[1], &b.w} {
				*v = regions[i].AtEnd(*v)
			}
			if !slices.Equal(iterate(b, n, 4), iterate(rules["class"].New(new(aligned.Arena), n, true), n, 4)) {
				t.Errorf("%v: the direct form of order %d depends on where it lies", p, n)
			}
		}
	})
}
