package machine

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/native"
	"github.com/optsweep/optsweep/kernels/vec"
)

// A native running sum takes two groups of four terms at a time, since in wider registers the shuffles would cost more
// than the lanes gain. One call does at most maxRunning terms, so as not to hold up Go's collector.
const runningStep, minRunning, maxRunning = 8, 128, 1 << 16

// runner is an [ir.Runner] of native loops.
type runner struct {
	forwards, backwards *native.Kernel
	running             float64
	streams             [3]*float64 // the terms, the sums and running
}

// fuseRunningSums gives the program a runner if it has long running sums, and returns its kernels.
func (p *Program) fuseRunningSums(path vec.Path) []*native.Kernel {
	p.runner = nil
	long := func(w *ir.Window) bool { return w.Running() && w.Count >= minRunning }
	if !native.Supported(path) || !slices.ContainsFunc(p.windows, long) {
		return nil
	}
	r := &runner{forwards: runningKernel(path, false), backwards: runningKernel(path, true)}
	p.runner = r
	return []*native.Kernel{r.forwards, r.backwards}
}

// runningKernel has a group of four terms at each point, and adds them up as package ir does.
func runningKernel(path vec.Path, backwards bool) *native.Kernel {
	k, columns := native.NewForPairs(path, maxRunning), [4]int{0, 1, 2, 3}
	if backwards {
		k.Reverse()
		slices.Reverse(columns[:])
	}
	term := func(j int) native.Value { return k.Load(0, 4, columns[j]) }
	plus := func(a, b native.Value) native.Value { return k.Apply(ir.Add, a, b) }
	pair := plus(term(0), term(1))
	all := plus(pair, plus(term(2), term(3)))
	running := k.RunningSum(all, 2)
	second := plus(running, pair)
	sums := []native.Value{plus(running, term(0)), second, plus(second, term(2)), plus(running, all)}
	if backwards {
		slices.Reverse(sums)
	}
	k.Store(1, sums...)
	return k
}

// Run does as many of the terms as fill whole registers.
func (r *runner) Run(sums, terms []float64, running float64, backwards bool) (done int, after float64) {
	sums, r.running = sums[:len(terms)], running
	for len(terms)-done >= runningStep {
		count := min(len(terms)-done, maxRunning) / runningStep * runningStep
		kernel, first := r.forwards, done
		if backwards {
			kernel, first = r.backwards, len(terms)-done-runningStep
		}
		r.streams = [3]*float64{&terms[first], &sums[first], &r.running}
		kernel.Run(count/4, r.streams[:], nil)
		done += count
	}
	return done, r.running
}
