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
	opView                             // dst is a stretch of the array itself
	opSet                              // element = x
	opAdd                              // element += x
	opAxpy                             // element += a·x, at stride 1
	opAddMul                           // element += x·y, at stride 1
	opSum                              // element += Σ x, at stride 0
	opDot                              // element += Σ x·y, at stride 0
	opProduct                          // element *= Π x, at stride 0
	opScatter                          // array[y-1] += x
	opPlace                            // array[places[ordinal]] += x
)

// Vector register 0 stands for an operand that an instruction does not have, and serves as scratch space.
type vectorInstruction struct {
	op          ir.Op
	dst, second int32
	x, y, z     int32
	a, b        int32

	// The element of an array that the instruction reads or writes, or the value of an Index.
	array  int
	at     *ir.Affine
	base   int // the value of at for the domain's first point
	stride int
	places []int32
}

// loop runs vector code over a domain, a block at a time.
type loop struct {
	domain    *ir.Domain
	code      []vectorInstruction
	vectors   [][]float64 // the registers
	width     int         // the most points in a block
	wholeRuns bool        // a run is never divided between blocks
	packed    bool        // a block may hold several runs

	cursor  ir.Cursor
	pieces  []piece
	ordinal int // of the block's first point
}

// piece is the part of a run that lies in the current block, in the lanes from start to end-1.
type piece struct {
	first      ir.Point // unused in a single loop
	start, end int
}

func (l *loop) run(scalars []float64, arrays [][]float64) {
	if l.domain.Parent == nil {
		count := l.domain.Count()
		for l.ordinal = 0; l.ordinal < count; l.ordinal += l.width {
			l.pieces[0].end = min(l.width, count-l.ordinal)
			l.block(l.pieces[0].end, scalars, arrays)
		}
		return
	}
	l.cursor.Start(l.domain)
	for l.ordinal = 0; l.cursor.Left > 0; {
		lanes := l.fillBlock()
		l.block(lanes, scalars, arrays)
		l.ordinal += lanes
	}
}

// fillBlock takes the next points of a nest, and returns how many.
func (l *loop) fillBlock() (lanes int) {
	c := &l.cursor
	l.pieces = l.pieces[:0]
	for c.Left > 0 && (lanes == 0 || l.packed && lanes+c.Left <= l.width) {
		taken := min(c.Left, l.width)
		l.pieces = append(l.pieces, piece{c.Point, lanes, lanes + taken})
		lanes += taken
		c.Advance(taken)
	}
	return lanes
}

// element returns the value of the instruction's affine function at the start of a piece.
func (l *loop) element(in *vectorInstruction, p *piece) int {
	if l.domain.Parent == nil {
		return in.base + in.stride*l.ordinal
	}
	return in.at.Eval(&p.first)
}

func (l *loop) block(n int, s []float64, arrays [][]float64) {
	v := l.vectors
	for k := range l.code {
		in := &l.code[k]
		if in.op == opView {
			v[in.dst] = arrays[in.array][l.element(in, &l.pieces[0]):]
			continue
		}
		dst, x := v[in.dst][:n], v[in.x][:n]
		switch in.op {
		case ir.Add:
			vec.Add(dst, x, v[in.y][:n])
		case ir.Sub:
			vec.Sub(dst, x, v[in.y][:n])
		case ir.Mul:
			vec.Mul(dst, x, v[in.y][:n])
		case ir.Div:
			vec.Div(dst, x, v[in.y][:n])
		case opFill:
			vec.Fill(dst, s[in.a])
		case opScale:
			vec.Scale(dst, s[in.a], x)
		case opShift:
			vec.Shift(dst, s[in.a], x)
		case opAddScaled:
			vec.AddScaled(dst, x, s[in.a], v[in.y][:n])
		case opAxpby:
			vec.Axpby(dst, s[in.a], x, s[in.b], v[in.y][:n])
		case opMulAdd:
			vec.MulAdd(dst, x, v[in.y][:n], v[in.z][:n])
		case opSinCos:
			vec.SinCos(dst, v[in.second][:n], x)
		case ir.Gather:
			gather(dst, arrays[in.array], x)
		case opScatter:
			scatter(arrays[in.array], v[in.y][:n], x)
		case opPlace:
			place(arrays[in.array], in.places[l.ordinal:][:n], x)
		case ir.Index, ir.Load, opSet, opAdd, opAxpy, opAddMul, opSum, opDot, opProduct:
			l.access(in, arrays[in.array], s, dst, x, v[in.y][:n])
		case ir.Others, ir.OthersChange:
			l.others(in.op, dst, x, v[in.y][:n])
		default:
			elementwise(in.op, dst, x, v[in.y][:n])
		}
	}
}

// access runs an instruction whose place moves by a fixed stride along each run.
func (l *loop) access(in *vectorInstruction, array, s, dst, xs, ys []float64) {
	for k := range l.pieces {
		p := &l.pieces[k]
		at, x := l.element(in, p), xs[p.start:p.end]
		switch in.op {
		case ir.Index:
			ramp(dst[p.start:p.end], at, in.stride)
		case ir.Load:
			load(dst[p.start:p.end], array, at, in.stride)
		case opSet:
			copy(array[at:], x)
		case opAdd:
			add(array, at, in.stride, x)
		case opAxpy:
			vec.Axpy(array[at:at+len(x)], s[in.a], x)
		case opAddMul:
			vec.MulAdd(array[at:at+len(x)], x, ys[p.start:p.end], array[at:at+len(x)])
		case opSum:
			array[at] += sum(x)
		case opDot:
			array[at] += dot(x, ys[p.start:p.end])
		case opProduct:
			array[at] = product(array[at], x)
		}
	}
}

func (l *loop) others(op ir.Op, dst, x, y []float64) {
	for k := range l.pieces {
		if start, end := l.pieces[k].start, l.pieces[k].end; op == ir.Others {
			others(dst[start:end], x[start:end])
		} else {
			othersChange(dst[start:end], x[start:end], y[start:end], l.vectors[0])
		}
	}
}
