package machine

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/native"
	"github.com/optsweep/optsweep/kernels/vec"
)

// maxFused bounds the instructions in one native loop, so that its code and what it spills stay in the caches.
const maxFused = 256

// minLead is how many points after one write another may come to the same element in a native loop. Any sooner, its
// load would wait for the store to leave the processor's queue, and two loops are faster.
const minLead = 128

// A stage is a stretch of a loop's code, and the native loop that stands in for it if there is one.
type stage struct {
	code    []vectorInstruction
	kernel  *native.Kernel
	sources []source             // of the kernel's streams
	streams []*float64           // in the current block
	ramps   []*vectorInstruction // Indexes, whose first values are scalars
	fixed   []*vectorInstruction // Loads of one element for a whole run, which is a scalar
}

// source is a stream: a vector register, counting if that is 0, or the memory of an instruction.
type source struct {
	register int32
	in       *vectorInstruction
	// The stream starts that many elements before the instruction's, and has stride·n + extra of them.
	before, extra int
}

// fuse gives the program's loops native code for the path, wherever it can be had.
func (p *Program) fuse(path vec.Path) {
	p.path = path
	kernels := p.fuseRunningSums(path)
	for _, l := range p.loops {
		if l.stages = nil; native.Supported(path) && l.width > short {
			kernels = append(kernels, l.fuse(p, path)...)
		}
	}
	routines := p.join()
	if len(kernels) > 0 && native.Install(kernels, routines...) != nil {
		p.fuse(vec.Off)
		p.path = path
	}
}

func (l *loop) fuse(p *Program, path vec.Path) (kernels []*native.Kernel) {
	f := &fuser{loop: l, program: p, lastUse: l.lastUses(), views: map[int32]*vectorInstruction{}}
	for k := range l.views {
		f.views[l.views[k].dst] = &l.views[k]
	}
	for end := 0; end < len(l.code); {
		start := end
		if end = f.stretch(start); end > start {
			l.stages = append(l.stages, f.translate(path, start, end))
			kernels = append(kernels, f.kernel)
			continue
		}
		for end < len(l.code) && !f.fusable(&l.code[end]) {
			end++
		}
		l.stages = append(l.stages, stage{code: l.code[start:end]})
	}
	return kernels
}

// fusable reports whether a native loop can do the instruction.
func (f *fuser) fusable(in *vectorInstruction) bool {
	switch in.op {
	case opFill, opScale, opShift, opAddScaled, opAxpby, opMulAdd, opSum, opDot:
		return true
	case ir.Index:
		return f.width <= len(counting)
	case ir.Load, opSet, opClear, opAdd, opAxpy, opAddMul:
		if in.op == ir.Load && in.stride == 0 {
			return true
		}
		_, end := in.span(f.domain.Count())
		return in.stride == 1 || native.Strided(in.stride) && in.at == nil && end <= f.program.machine.graph.Arrays[in.array].Len
	}
	return native.Computes(in.op)
}

// stretch returns the end of the instructions from start on that can share a native loop. That does each point's
// writes before the next point's, so no two may reach the same element, unless they form a band, are far
// apart in the right order, or the later is a sum.
func (f *fuser) stretch(start int) (end int) {
	var earlier []*vectorInstruction // writes
	bandStart := 0
	for end = start; end < min(len(f.loop.code), start+maxFused) && f.fusable(&f.loop.code[end]); end++ {
		in := &f.loop.code[end]
		if in.dst != 0 {
			continue
		}
		if len(earlier) == 0 || !band(earlier[bandStart:]).takes(in) {
			bandStart = len(earlier)
		}
		for _, other := range earlier[:bandStart] {
			if in.stride != 0 && f.collide(in, other) {
				return end
			}
		}
		earlier = append(earlier, in)
	}
	return end
}

// collide reports whether a write a may reach an element in the same block as an earlier write b. It does no harm if b
// runs well ahead, since it then comes to each element first in a native loop too.
func (f *fuser) collide(a, b *vectorInstruction) bool {
	switch {
	case a.array != b.array:
		return false
	case f.domain.Parent != nil:
		return !a.parallel(b) || a.stride != 1 || max(a.base-b.base, b.base-a.base) < min(f.domain.Longest(), f.width)
	case a.stride == b.stride:
		return b.row()-a.row() < minLead && a.meets(b.track, f.width+maxBand)
	}
	return a.meets(b.track, f.domain.Count())
}

// run does the stage on the n points of the loop's current block.
func (s *stage) run(l *loop, n int, scalars []float64, arrays [][]float64) {
	for k := range s.sources {
		// Slicing checks the bounds that the native code does not.
		switch from := &s.sources[k]; {
		case from.in != nil:
			array, at := arrays[from.in.array], l.element(from.in)-from.before
			s.streams[k] = &array[at : at+from.in.stride*n+from.extra : len(array)][0]
		case from.register != 0:
			s.streams[k] = &l.vectors[from.register][:n][0]
		default:
			s.streams[k] = &counting[:n][0]
		}
	}
	for _, in := range s.ramps {
		scalars[in.a] = float64(l.element(in))
	}
	for _, in := range s.fixed {
		scalars[in.a] = arrays[in.array][l.element(in)]
	}
	s.kernel.Run(n, s.streams, scalars)
}
