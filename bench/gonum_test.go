package bench

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/optimize"

	"github.com/optsweep/optsweep/kernels/minimize"
)

// BenchmarkIteration times iterations on tridia at n = 1000. Both sides evaluate the same compiled formula, and
// both L-BFGS keep 10 pairs. The side "gonum" is optimize.Minimize, as its users call it; "gonum-direct" is the
// same method without that driver's goroutines, on the same loop as ours.
func BenchmarkIteration(b *testing.B) {
	const iterations = 300
	tridia := newInstance("tridia", 1000)
	stop := minimize.Stop{Gradient: new(0.0), Iterations: new(iterations)}
	for _, c := range []struct {
		method  string
		peer    func() optimize.Method
		options minimize.Options
	}{
		{"lbfgs", func() optimize.Method { return &optimize.LBFGS{Store: 10} }, minimize.Options{"memory": 10}},
		{"bfgs", func() optimize.Method { return &optimize.BFGS{} }, nil},
	} {
		b.Run(c.method, func(b *testing.B) {
			var ours, driven, direct time.Duration
			for b.Loop() {
				result, took := tridia.solve(b, c.method, c.options, stop)
				ours += took
				baseline, took := tridia.solve(b, "gonum-"+c.method, c.options, stop)
				direct += took

				began := time.Now()
				peer := must(optimize.Minimize(optimize.Problem{Func: tridia.problem.Value, Grad: tridia.problem.Gradient}, tridia.start,
					&optimize.Settings{MajorIterations: iterations + 1, Converger: optimize.NeverTerminate{}}, c.peer()))
				driven += time.Since(began)

				if result.Iterations != iterations || baseline.Iterations != iterations || peer.MajorIterations != iterations+1 {
					b.Fatalf("a run ended early: %s; %s; %v", result.Message, baseline.Message, peer.Status)
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ours.Seconds()*1e6/float64(b.N*iterations), "µs/iteration")
			b.ReportMetric(driven.Seconds()/ours.Seconds(), "x-gonum")
			b.ReportMetric(direct.Seconds()/ours.Seconds(), "x-gonum-direct")
		})
	}
}
