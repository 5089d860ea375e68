package machine

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/native"
)

const (
	// A routine cannot be interrupted, so it has at most so many instructions, and loops of so many operations in all,
	// which take some tens of microseconds. Larger loops are long enough to hide the cost of going through Go.
	maxRoutine     = 64
	maxRoutineWork = 1 << 20
	// maxZeroed is the most elements that a routine clears one by one.
	maxZeroed = 8
	// maxRoutineIndex keeps offsets in bytes within 32 bits.
	maxRoutineIndex = 1 << 26
)

// A routine stands in for a stretch of a program's code that has native loops and little else.
type routine struct {
	*native.Routine
	work int // about how many operations its loops take
}

// join replaces what it can of the code by routines, once the loops have their stages.
func (p *Program) join() (routines []*native.Routine) {
	p.joined, p.routines, p.offered = nil, nil, false
	if !slices.ContainsFunc(p.loops, (*loop).allNative) {
		return nil
	}
	for code := p.code; len(code) > 0; {
		count, work := p.joinable(code)
		if work == 0 {
			count = max(count, 1)
			p.joined = append(p.joined, code[:count]...)
		} else {
			r := p.newRoutine(code[:count])
			p.joined = append(p.joined, instruction{op: opRoutine, a: int32(len(p.routines))})
			p.routines, routines = append(p.routines, routine{r, work}), append(routines, r)
		}
		code = code[count:]
	}
	if input, ok := p.wholeRoutine(); ok {
		routines[0].Pass(input.ID, p.outputID())
	}
	return routines
}

// wholeRoutine reports whether the program is a single routine with one Bound array beside its output, the input.
func (p *Program) wholeRoutine() (input *ir.Array, ok bool) {
	if len(p.joined) != 1 || len(p.routines) != 1 || p.care != nil {
		return nil, false
	}
	for _, id := range p.routines[0].Arrays() {
		switch array := p.machine.graph.Arrays[id]; {
		case pooled(array), array.Bound && array != p.output && input != nil:
			return nil, false
		case array.Bound && array != p.output:
			input = array
		}
	}
	return input, input != nil
}

func (p *Program) outputID() int {
	if p.output == nil {
		return native.None
	}
	return p.output.ID
}

// offerRoutine makes a program that is a single routine, and has just run, its own shortest way in.
func (p *Program) offerRoutine() {
	p.offered = true
	input, ok := p.wholeRoutine()
	if !ok || p.machine.result == none {
		return
	}
	p.Direct = Direct{Entry: p.routines[0].Entry(&p.machine.arrays[p.machine.result][0]), Path: p.path, InputLength: input.Len}
	if p.output != nil {
		p.Direct.OutputLength = p.output.Len
	}
}

// joinable returns how many of the first instructions one routine can do, and the work of the loops among them.
func (p *Program) joinable(code []instruction) (count, work int) {
	for _, in := range code[:min(len(code), maxRoutine)] {
		var fits bool
		switch in.op {
		case opLoad, opStore, opAccumulate:
			fits = in.b < maxRoutineIndex
		case opZero:
			fits = in.b < maxRoutineIndex && in.dst-in.b <= maxZeroed
		case opLoop:
			l := p.loops[in.a]
			more := work + l.domain.Count()*len(l.code)
			if fits = more <= maxRoutineWork && l.allNative(); fits {
				work = more
			}
		default:
			fits = native.ComputesScalar(in.op)
		}
		if !fits {
			break
		}
		count++
	}
	return count, work
}

// allNative reports whether kernels do every block of the loop, on streams that are known beforehand.
func (l *loop) allNative() bool {
	last := (l.domain.Count()-1)%l.width + 1
	if l.stages == nil || l.domain.Parent != nil || last <= short {
		return false
	}
	far := func(from source) bool { return from.in != nil && from.in.base >= maxRoutineIndex }
	return !slices.ContainsFunc(l.stages, func(s stage) bool {
		return s.kernel == nil || len(s.fixed) > 0 || slices.ContainsFunc(s.sources, far)
	})
}

func (p *Program) newRoutine(code []instruction) *native.Routine {
	r := native.NewRoutine(p.scalars)
	for _, in := range code {
		switch element := (native.Element{Array: int(in.a), Index: int(in.b)}); in.op {
		case opLoad:
			r.Load(in.dst, element)
		case opStore:
			r.Store(element, in.dst)
		case opAccumulate:
			r.Accumulate(element, in.dst)
		case opZero:
			r.Zero(element, int(in.dst-in.b))
		case opLoop:
			l := p.loops[in.a]
			r.Loop(l.domain.Count(), l.width, l.calls())
		default:
			r.Apply(in.op, in.dst, in.a, in.b)
		}
	}
	return r
}

// calls describes what stage.run does for each stage.
func (l *loop) calls() []native.Call {
	calls := make([]native.Call, len(l.stages))
	for k, s := range l.stages {
		c := &calls[k]
		c.Kernel = s.kernel
		for _, from := range s.sources {
			var stream native.Stream
			switch {
			case from.in != nil:
				stream.Element = native.Element{Array: from.in.array, Index: from.in.base - from.before}
				stream.Stride, stream.Extra = from.in.stride, from.extra
			case from.register != 0:
				stream.Fixed = &l.vectors[from.register][:l.width][0]
			default:
				stream.Fixed = &counting[:l.width][0]
			}
			c.Streams = append(c.Streams, stream)
		}
		for _, in := range s.ramps {
			c.Ramps = append(c.Ramps, native.Ramp{Scalar: in.a, Start: in.base, Stride: in.stride})
		}
	}
	return calls
}
