package machine

import (
	"math"

	"github.com/optsweep/optsweep/internal/eager"
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/vec"
)

// The instructions beyond the elementwise operations of ir. These are scalar.
const (
	opLoad         = ir.OthersChange + 1 + iota // dst = arrays[a][b]
	opStore                                     // arrays[a][b] = dst
	opAccumulate                                // arrays[a][b] += dst
	opBorrow                                    // arrays[a] = buffers[dst][:b]
	opReset                                     // all of arrays[a] = dst
	opZero                                      // arrays[a][b:dst] = 0
	opLoop                                      // run loops[a]
	opRoutine                                   // run routines[a]
	opSlide                                     // apply windows[dst] to arrays[b], giving arrays[a]
	opSpread                                    // likewise, transposed
	opMatrix                                    // run matrices[a]
	opRepairScalar                              // dst = a, after the care of repairs[b]
	opSettle                                    // complete the kept elements of arrays[a]
	firstVectorOp
)

type instruction struct {
	op        ir.Op
	dst, a, b int32
}

// Program is compiled steps.
type Program struct {
	machine  *Machine
	code     []instruction
	scalars  []float64         // the registers; each is written once in a run, or holds a constant
	literals map[int32]float64 // those constants
	loops    []*loop
	joined   []instruction // the code again, with routines for stretches of it; nil without any
	routines []routine
	offered  bool      // offerRoutine has been called for them
	output   *ir.Array // the Bound array that the program clears, or nil
	windows  []*ir.Window
	runner   ir.Runner // for those that are running sums, or nil
	matrices []matrixKernel
	care     *care // nil unless the program is careful
	poll     poller
	path     vec.Path // that the native code is for
	unrolling
}

// Run carries out the steps, and returns the machine's result if they work that out. It allocates only to make native
// code: when the SIMD path has changed, and once when a small program has run often enough.
func (p *Program) Run() (result float64) {
	if path := vec.Active(); path != p.path {
		p.fuse(path)
		p.changePath()
	}
	if p.wait > 0 {
		if p.wait--; p.wait == 0 || eager.On() {
			p.Unroll()
		}
	}
	if p.unrolled != nil {
		if result = p.unrolled.run(p.machine.arrays); !p.unrolled.Guarded || !math.IsNaN(result) {
			return result
		}
	}
	p.run(p.machine.Checkpoint)
	if !p.offered && p.wait == 0 && p.unrolled == nil {
		p.offerRoutine()
	}
	if id := p.machine.result; id != none {
		return p.machine.arrays[id][0]
	}
	return 0
}

// poller calls a checkpoint after each pollInterval of work.
type poller struct {
	checkpoint func()
	work       int
}

func (p *poller) add(work int) {
	if p.work += work; p.work > pollInterval && p.checkpoint != nil {
		p.work = 0
		p.checkpoint()
	}
}

func (p *Program) run(checkpoint func()) {
	p.poll = poller{checkpoint: checkpoint}
	if p.care != nil {
		p.care.begin(checkpoint)
	}
	s, arrays := p.scalars, p.machine.arrays
	code := p.joined
	if code == nil {
		code = p.code
	}
	for _, in := range code {
		switch in.op {
		case ir.Add:
			s[in.dst] = s[in.a] + s[in.b]
		case ir.Sub:
			s[in.dst] = s[in.a] - s[in.b]
		case ir.Mul:
			s[in.dst] = s[in.a] * s[in.b]
		case ir.Div:
			s[in.dst] = s[in.a] / s[in.b]
		case ir.Neg:
			s[in.dst] = -s[in.a]
		case opLoad:
			s[in.dst] = arrays[in.a][in.b]
		case opStore:
			arrays[in.a][in.b] = s[in.dst]
		case opAccumulate:
			arrays[in.a][in.b] += s[in.dst]
		case opBorrow:
			arrays[in.a] = p.machine.buffers[in.dst][:in.b]
		case opReset:
			vec.Fill(arrays[in.a], s[in.dst])
		case opZero:
			if in.dst == in.b+1 {
				arrays[in.a][in.b] = 0
			} else {
				clear(arrays[in.a][in.b:in.dst])
			}
		case opLoop:
			p.loops[in.a].run(s, arrays, &p.poll)
		case opRoutine:
			p.routines[in.a].Run(arrays)
			p.poll.add(p.routines[in.a].work)
		case opSlide:
			p.windows[in.dst].Slide(arrays[in.a], arrays[in.b], p.runner)
		case opSpread:
			p.windows[in.dst].Spread(arrays[in.a], arrays[in.b], p.runner)
		case opMatrix:
			p.matrices[in.a].run(arrays, &p.poll)
		case opRepairScalar:
			s[in.dst] = p.care.repairs[in.b].scalar(s[in.a])
		case opSettle:
			p.care.settle(p.machine.graph.Arrays[in.a])
		default:
			s[in.dst] = in.op.Apply(s[in.a], s[in.b])
		}
	}
}

// Operations returns about how many elementary operations a run takes.
func (p *Program) Operations() int64 {
	count := int64(len(p.code))
	for _, l := range p.loops {
		count += int64(l.domain.Count()) * int64(len(l.code))
	}
	for _, w := range p.windows {
		count += 2 * int64(w.Count)
	}
	for _, k := range p.matrices {
		count += int64(k.operations())
	}
	return count
}
