package execute

import (
	"runtime"
	"slices"

	"github.com/optsweep/optsweep/kernels/minimize"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/program"
)

// solveFunc solves a task so many times in a row. It returns the last result, and the time of all.
type solveFunc func(solves int64) (minimize.Result, sample, error)

// shortestSample is the least number of seconds that the clocks resolve to within a few per cent, with the noise of
// interrupts. Windows charges a thread for its time in ticks of 16 ms.
func shortestSample() float64 {
	if runtime.GOOS == "windows" {
		return 0.25
	}
	return 0.002
}

// sample sums the seconds of solves in a row. The last three are for programs that report their own time.
type sample struct {
	solves                               int64
	cpu, wall, solver, protocol, problem float64
}

func (s sample) plus(t sample) sample {
	return sample{s.solves + t.solves, s.cpu + t.cpu, s.wall + t.wall, s.solver + t.solver, s.protocol + t.protocol, s.problem + t.problem}
}

func (s sample) longEnough() bool { return s.wall+s.protocol >= shortestSample() }

// takeSamples returns count samples. The first solve gives one, unless it was so short that it only warmed the caches.
func takeSamples(count int, first sample, solve solveFunc) (samples []sample, err error) {
	if first.longEnough() {
		samples = append(samples, first)
	}
	for len(samples) < count {
		var s sample
		for !s.longEnough() {
			_, more, err := solve(max(1, s.solves/2))
			if err != nil {
				return nil, err
			}
			s = s.plus(more)
		}
		samples = append(samples, s)
	}
	return samples, nil
}

// setTimes gives a result the medians of the samples' times for one solve.
func setTimes(r *optsweepv1.Result, samples []sample) {
	median := func(total func(sample) float64) float64 {
		means := make([]float64, len(samples))
		for i, s := range samples {
			means[i] = total(s) / float64(s.solves)
		}
		slices.Sort(means)
		return canonical((means[(len(means)-1)/2] + means[len(means)/2]) / 2)
	}
	r.CpuSeconds = median(func(s sample) float64 { return s.cpu })
	r.WallSeconds = median(func(s sample) float64 { return s.wall })
	if _, timed := r.Counters[program.ProblemSeconds]; timed {
		r.Counters[program.ProblemSeconds] = median(func(s sample) float64 { return s.problem })
	}
	if _, split := r.Counters[program.ProtocolSeconds]; split {
		r.Counters[program.SolverSeconds] = median(func(s sample) float64 { return s.solver })
		r.Counters[program.ProtocolSeconds] = median(func(s sample) float64 { return s.protocol })
	}
}

func timingMessages(samples []sample) []*optsweepv1.Timing {
	timings := make([]*optsweepv1.Timing, len(samples))
	for i, s := range samples {
		solves := float64(s.solves)
		timings[i] = &optsweepv1.Timing{CpuSeconds: canonical(s.cpu / solves), WallSeconds: s.wall / solves, Solves: s.solves}
	}
	return timings
}
