package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/fused"
	"github.com/optsweep/optsweep/kernels/vec"
)

var (
	limits       = &driver{source: "limits.cc"}
	narrowLimits = limits.withoutAVX512()
)

func init() {
	register(comparison{name: "limits", title: "How near each kernel comes to the machine's limit", drivers: []*driver{limits, narrowLimits}, run: nearLimits})
}

// A demand is what one unit of a kernel's work asks of the machine.
type demand struct {
	// operations counts the arithmetic on single numbers, and numbers those that come from the working set.
	operations, numbers float64
	// streams are the requests to native/limits.cc that move a working set of that size in the same way, passes times.
	streams [][]any
	passes  float64
}

// level1Demand leaves out axpy's stores: a probe that makes them is slower than the kernel, and so no limit.
func level1Demand(n int) demand {
	return demand{2 * float64(n), 2 * float64(n), [][]any{{"read-2", n}}, 1}
}

func passesDemand(n int) demand {
	const vectors = 2*memory + 2
	return demand{8 * memory * float64(n), (3*memory + 3) * float64(n), [][]any{{"read-2", vectors * n / 2}, {"read-4", vectors * n / 4}}, (3*memory + 3.0) / vectors}
}

func updateDemand(n int) demand {
	entries := n * (n + 1) / 2
	return demand{8 * float64(entries), float64(entries), [][]any{{"rewrite", entries}, {"rewrite-4", entries / 4}}, 1}
}

func choleskyDemand(n int) demand { return demand{operations: math.Pow(float64(n), 3) / 3} }

// lbfgsPasses is the work of an L-BFGS iteration on its pairs.
func lbfgsPasses(n int) contestant {
	v := new(aligned.Arena).Rows(2*memory, n)
	s, y := fused.NewRows(v[:memory]), fused.NewRows(v[memory:])
	spare := samples(0, n)
	for k := range memory {
		copy(spare, samples(k, n))
		spare = y.Push(s.Push(spare))
	}
	g, d, weights, products := samples(1, n), samples(2, n), samples(3, memory), samples(3, memory)
	return timed("passes", func() outcome {
		s.Dots(products, g)
		y.CombineDots(d, products, g, weights)
		s.Combine(d, 0.5, d, weights)
		return outcome{units: 1}
	})
}

func nearLimits(s *session, t *table) {
	paths, probes := []vec.Path{vec.Available()[0]}, []*process{s.start(limits, nil)}
	if hasAVX512 {
		paths, probes = append(paths, vec.AVX2), append(probes, s.start(narrowLimits, nil))
	}
	for _, k := range []struct {
		name   string
		ours   func(n int) contestant
		demand func(n int) demand
		sizes  []int
	}{
		{"dot", dot, level1Demand, []int{1000, 10_000, 1_000_000}},
		{"axpy", axpy, level1Demand, []int{1000, 10_000, 1_000_000}},
		{"L-BFGS passes", lbfgsPasses, passesDemand, []int{100, 1000, 10_000, 1_000_000}},
		{"dense update", denseUpdate, updateDemand, []int{100, 1000, 4000}},
		{"Cholesky", cholesky, choleskyDemand, []int{1000}},
	} {
		for i, n := range k.sizes {
			label := fmt.Sprintf("%s, %s", k.name, size(n))
			if s.skips(label, i > 0) {
				continue
			}
			ours, d, cells := k.ours(n), k.demand(n), []cell{{"", label}}
			for j, path := range paths {
				cells = append(cells, s.nearLimit(ours.on(path), d, probes[j], []string{"", ", AVX2"}[j])...)
			}
			t.add(cells...)
		}
	}
}

// nearLimit races a kernel against the probes of arithmetic and of memory. Its limit is the slower of the two.
func (s *session) nearLimit(ours contestant, d demand, probe *process, suffix string) []cell {
	contestants := []contestant{ours, probe.contestant("arithmetic", "arithmetic", 10_000)}
	for _, request := range d.streams {
		contestants = append(contestants, probe.contestant("stream", request...))
	}
	var seconds []float64
	for _, timing := range s.briefRace(contestants...) {
		seconds = append(seconds, timing.median)
	}
	limit, amount, unit := d.operations*seconds[1], d.operations, "GFLOP/s"
	if len(d.streams) > 0 && d.passes*slices.Min(seconds[2:]) > limit {
		limit, amount, unit = d.passes*slices.Min(seconds[2:]), 8*d.numbers, "GB/s"
	}
	return []cell{
		{"Time" + suffix, duration(seconds[0])}, {"Limit" + suffix, figure(amount/limit/1e9) + " " + unit},
		{"Reached" + suffix, fmt.Sprintf("%.0f%%", 100*limit/seconds[0])},
	}
}
