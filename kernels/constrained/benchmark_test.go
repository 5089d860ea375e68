package constrained

import (
	"fmt"
	"math"
	"testing"
)

// BenchmarkControl times whole solves, the analysis of the pattern included. B/op bounds the memory. The cost of a
// constraint in an iteration should not grow with m.
func BenchmarkControl(b *testing.B) {
	for _, basis := range allBases {
		for _, m := range []int{900, 9000, 90000} {
			b.Run(fmt.Sprintf("%s/m=%d", basis, m), func(b *testing.B) {
				p, iterations := controlInstance(m), 0
				b.ReportAllocs()
				for b.Loop() {
					it := p.solve(b, optionsFor(QNR2, basis))
					if iterations = it.Counters().Iterations; math.Abs(it.F()-p.optimum) > 1e-10 {
						b.Fatalf("f = %.12f, want %.12f", it.F(), p.optimum)
					}
				}
				b.ReportMetric(float64(iterations), "iterations")
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*m*(iterations+1)), "ns/constraint/iteration")
			})
		}
	}
}
