package machine

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/vec"
)

// The vector instructions beyond the operations of ir. The letters x, y, z and dst are vector registers, and a and b
// are scalar ones.
const (
	opFill      = firstVectorOp + iota // dst = a
	opScale                            // dst = a·x
	opShift                            // dst = a + x
	opAddScaled                        // dst = x + a·y
	opAxpby                            // dst = a·x + b·y
	opMulAdd                           // dst = x·y + z
	opSinCos                           // dst = sin x, second = cos x
	opClear                            // the rows of stride elements = 0
	opSet                              // element = x
	opAdd                              // element += x
	opAxpy                             // element += a·x, at stride 1
	opAddMul                           // element += x·y, at stride 1
	opSum                              // element += Σ x, at stride 0
	opDot                              // element += Σ x·y, at stride 0
	opProduct                          // element *= Π x, at stride 0
	opScatter                          // array[y-1] += x
	opPlace                            // array[places[ordinal]] += x
	opPick                             // dst = array[places[ordinal]]
	opDeposit                          // as opPlace, with no place left out
	opRepair                           // dst = x, after the care of repair, whose Others and OthersChange are y and z
	opByRun                            // in a packed block, the operation each on every run
)

// Vector register 0 stands for an operand that an instruction does not have, and serves as scratch space.
type vectorInstruction struct {
	op, each    ir.Op
	dst, second int32
	x, y, z     int32
	a, b        int32

	// The element of an array that the instruction reads or writes, or the value of an Index, is at; without at,
	// it is base + stride·ordinal. With at, base is just its constant.
	array  int
	at     *ir.Affine
	starts []int // of at, by piece
	track
	places []int32
	repair *repair
}

// loop runs vector code over a domain, a block at a time.
type loop struct {
	domain    *ir.Domain
	views     []vectorInstruction // Loads whose register is a stretch of the array itself
	code      []vectorInstruction
	vectors   [][]float64     // the registers
	constants map[int32]int32 // the registers that hold a constant, and the scalar ones that do too
	stages    []stage         // the code again, if any of it is native
	width     int             // the most points in a block
	packed    bool            // a block holds as many whole runs as fit; otherwise it holds one run, or a part of one

	pieces      // of a nest
	ordinal int // of the block's first point
}

func (l *loop) run(scalars []float64, arrays [][]float64, poll *poller) {
	if l.domain.Parent != nil {
		l.runNest(scalars, arrays, poll)
		return
	}
	count := l.domain.Count()
	for l.ordinal = 0; l.ordinal < count; l.ordinal += l.width {
		l.block(min(l.width, count-l.ordinal), scalars, arrays)
		poll.add(l.width * len(l.code))
	}
}

// element returns the value of the instruction's affine function at the block's first point.
func (l *loop) element(in *vectorInstruction) int {
	if in.at == nil {
		return in.base + in.stride*l.ordinal
	}
	return in.starts[l.first]
}

func (l *loop) block(n int, scalars []float64, arrays [][]float64) {
	if n <= short || l.stages == nil {
		l.view(arrays)
		l.interpret(l.code, n, scalars, arrays)
		return
	}
	viewed := false
	for k := range l.stages {
		s := &l.stages[k]
		if s.kernel != nil {
			s.run(l, n, scalars, arrays)
			continue
		}
		if !viewed {
			viewed = true
			l.view(arrays)
		}
		l.interpret(s.code, n, scalars, arrays)
	}
}

func (l *loop) view(arrays [][]float64) {
	for k := range l.views {
		in := &l.views[k]
		l.vectors[in.dst] = arrays[in.array][l.element(in):]
	}
}

func (l *loop) interpret(code []vectorInstruction, n int, s []float64, arrays [][]float64) {
	v := l.vectors
	for k := range code {
		switch in := &code[k]; in.op {
		case ir.Add:
			vec.Add(v[in.dst][:n], v[in.x][:n], v[in.y][:n])
		case ir.Sub:
			vec.Sub(v[in.dst][:n], v[in.x][:n], v[in.y][:n])
		case ir.Mul:
			vec.Mul(v[in.dst][:n], v[in.x][:n], v[in.y][:n])
		case ir.Div:
			vec.Div(v[in.dst][:n], v[in.x][:n], v[in.y][:n])
		case opFill:
			vec.Fill(v[in.dst][:n], s[in.a])
		case opScale:
			vec.Scale(v[in.dst][:n], s[in.a], v[in.x][:n])
		case opShift:
			vec.Shift(v[in.dst][:n], s[in.a], v[in.x][:n])
		case opAddScaled:
			vec.AddScaled(v[in.dst][:n], v[in.x][:n], s[in.a], v[in.y][:n])
		case opAxpby:
			vec.Axpby(v[in.dst][:n], s[in.a], v[in.x][:n], s[in.b], v[in.y][:n])
		case opMulAdd:
			vec.MulAdd(v[in.dst][:n], v[in.x][:n], v[in.y][:n], v[in.z][:n])
		case opSinCos:
			vec.SinCos(v[in.dst][:n], v[in.second][:n], v[in.x][:n])
		case ir.Index:
			ramp(v[in.dst][:n], l.element(in), in.stride)
		case ir.Load:
			load(v[in.dst][:n], arrays[in.array], l.element(in), in.stride)
		case ir.Gather:
			gather(v[in.dst][:n], arrays[in.array], v[in.x][:n])
		case opClear:
			clear(arrays[in.array][l.element(in):][:in.stride*n])
		case opSet:
			copy(arrays[in.array][l.element(in):], v[in.x][:n])
		case opAdd:
			add(arrays[in.array], l.element(in), in.stride, v[in.x][:n])
		case opAxpy:
			axpy(arrays[in.array][l.element(in):][:n], s[in.a], v[in.x][:n])
		case opAddMul:
			addProducts(arrays[in.array][l.element(in):][:n], v[in.x][:n], v[in.y][:n])
		case opSum:
			arrays[in.array][l.element(in)] += sum(v[in.x][:n])
		case opDot:
			arrays[in.array][l.element(in)] += dot(v[in.x][:n], v[in.y][:n])
		case opProduct:
			multiply(&arrays[in.array][l.element(in)], v[in.x][:n])
		case opScatter:
			scatter(arrays[in.array], v[in.y][:n], v[in.x][:n])
		case opPlace:
			place(arrays[in.array], in.places[l.ordinal:][:n], v[in.x][:n])
		case opPick:
			pick(v[in.dst], arrays[in.array], in.places[l.ordinal:][:n])
		case opDeposit:
			deposit(arrays[in.array], in.places[l.ordinal:][:n], v[in.x])
		case opRepair:
			in.repair.block(l, v[in.dst][:n], v[in.x][:n], v[in.y], v[in.z])
		case opByRun:
			l.byRun(in, arrays[in.array])
		default:
			elementwise(in.op, v[in.dst][:n], v[in.x][:n], v[in.y][:n], v[0])
		}
	}
}
