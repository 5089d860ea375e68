package report

import (
	"encoding/binary"
	"iter"
	"math"
	"slices"
)

const keptCoordinates, keptIterates = 20, 100

// detail packs a run's milestones, history, message, trace and point, in that order, each after its length. A million
// runs then take a third of the room that slices would, and leave the garbage collector one pointer each.
type detail string

func appendDetail(b []byte, run *Run) []byte {
	number := func(x float64) { b = binary.LittleEndian.AppendUint64(b, math.Float64bits(x)) }
	whole := func(k int64) { b = binary.AppendVarint(b, k) }
	// The milestones' length is in bytes, so that the history can be found at once.
	b = append(b, 0, 0, 0, 0)
	start := len(b)
	for _, m := range run.Milestones {
		number(m.Stationarity)
		number(m.F)
		for _, count := range [...]int64{m.Iterations, m.FEvals, m.GEvals, m.HEvals} {
			whole(count)
		}
	}
	binary.LittleEndian.PutUint32(b[start-4:], uint32(len(b)-start))
	whole(int64(len(run.History)))
	var before int64
	for _, point := range run.History {
		whole(point.Evaluations - before)
		number(point.F)
		before = point.Evaluations
	}
	whole(int64(len(run.Message)))
	b = append(b, run.Message...)
	trace := thin(run.Trace)
	whole(int64(len(trace)))
	for _, iterate := range trace {
		whole(iterate.Evaluations)
		number(iterate.GradientNorm)
	}
	if len(run.X) <= keptCoordinates {
		for _, x := range run.X {
			number(x)
		}
	}
	return b
}

func thin(trace []Iterate) []Iterate {
	if len(trace) <= keptIterates {
		return trace
	}
	kept := make([]Iterate, keptIterates)
	for k := range kept {
		kept[k] = trace[k*(len(trace)-1)/(keptIterates-1)]
	}
	return kept
}

// takeWhole and takeNumber read from the front of the detail, and shorten it.
func (d *detail) takeWhole() int64 {
	k, size := binary.Varint([]byte((*d)[:min(len(*d), binary.MaxVarintLen64)]))
	*d = (*d)[size:]
	return k
}

func (d *detail) takeNumber() float64 {
	x := math.Float64frombits(binary.LittleEndian.Uint64([]byte((*d)[:8])))
	*d = (*d)[8:]
	return x
}

// split returns the milestones, and all that follows them.
func (d detail) split() (milestones, rest detail) {
	end := 4 + int(binary.LittleEndian.Uint32([]byte(d[:4])))
	return d[4:end], d[end:]
}

func (d detail) hasMilestones() bool {
	milestones, _ := d.split()
	return milestones != ""
}

func (d detail) milestones() iter.Seq[Milestone] {
	return func(yield func(Milestone) bool) {
		for rest, _ := d.split(); rest != ""; {
			if !yield(Milestone{rest.takeNumber(), rest.takeNumber(), rest.takeWhole(), rest.takeWhole(), rest.takeWhole(), rest.takeWhole()}) {
				return
			}
		}
	}
}

func (d detail) hasHistory() bool {
	_, rest := d.split()
	return rest.takeWhole() > 0
}

func (d detail) history() iter.Seq[Progress] {
	return func(yield func(Progress) bool) {
		_, rest := d.split()
		var point Progress
		for range rest.takeWhole() {
			point.Evaluations += rest.takeWhole()
			point.F = rest.takeNumber()
			if !yield(point) {
				return
			}
		}
	}
}

func (d detail) unpack(run *Run) {
	run.Milestones = slices.Collect(d.milestones())
	_, d = d.split()
	if points := d.takeWhole(); points > 0 {
		run.History = make([]Progress, points)
	}
	var evaluations int64
	for k := range run.History {
		evaluations += d.takeWhole()
		run.History[k] = Progress{evaluations, d.takeNumber()}
	}
	length := d.takeWhole()
	run.Message, d = string(d[:length]), d[length:]
	for range d.takeWhole() {
		run.Trace = append(run.Trace, Iterate{d.takeWhole(), d.takeNumber()})
	}
	for len(d) > 0 {
		run.X = append(run.X, d.takeNumber())
	}
}
