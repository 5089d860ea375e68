//go:build linux || darwin

package formula_test

import (
	"testing"

	"github.com/optsweep/optsweep/kernels/internal/guardpage"
)

// A native loop that touches memory beyond either end of a vector crashes this test.
func TestLoopsStayInsideTheirVectors(t *testing.T) {
	regions, next := []guardpage.Region{guardpage.New(t, 2100), guardpage.New(t, 2100), guardpage.New(t, 2100)}, 0
	forStencils(100, func(source string, n int) {
		for _, place := range []func(guardpage.Region, []float64) []float64{guardpage.Region.AtStart, guardpage.Region.AtEnd} {
			wantSameBits(t, source, nil, wave(n), func(n int) []float64 {
				next++
				return place(regions[next%len(regions)], spoilt(n))
			})
		}
	})
}

func TestUnrolledCodeStaysInsideItsVectors(t *testing.T) {
	regions, next := []guardpage.Region{guardpage.New(t, 200), guardpage.New(t, 200), guardpage.New(t, 200)}, 0
	check := func(source string, n int) {
		for _, place := range []func(guardpage.Region, []float64) []float64{guardpage.Region.AtStart, guardpage.Region.AtEnd} {
			wantSameBitsUnrolled(t, source, allOf(mustCompile(t, source, n, nil), func(n int) []float64 {
				next++
				return place(regions[next%len(regions)], spoilt(n))
			}), wave(n))
		}
	}
	forSmallStencils(6, check)
	for n := 1; n < 20; n++ {
		check(rosenbrock+" + abs(x[n]) - x[1]*sum(i=1..n, x[n+1-i]^3) + sum(i=1..20, (x[1]*i - x[n])^2)", n)
	}
}
