package machine

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/native"
	"github.com/optsweep/optsweep/kernels/vec"
)

// maxBand is the greatest distance, in rows, between the first and last addition of a band.
const maxBand = 8

// A band is additions to one array at one stride, each to the same row as the one before or a little behind it.
// It may begin by clearing its first row.
type band []*vectorInstruction

func (b band) takes(in *vectorInstruction) bool {
	adds := func(op ir.Op) bool { return op == opAdd || op == opAxpy || op == opAddMul }
	first, last := b[0], b[len(b)-1]
	return adds(in.op) && (adds(first.op) || first.op == opClear) &&
		in.array == first.array && in.parallel(first) &&
		in.row() <= last.row() && first.row()-in.row() <= maxBand
}

// fuser translates stretches of a loop's code to native loops.
type fuser struct {
	*loop
	program *Program
	lastUse []int
	views   map[int32]*vectorInstruction

	// Of the current stretch:
	stage
	values map[int32]native.Value // by register
	rows   map[[3]int]int         // the streams of strided loads, by array, stride and row
	band   band
	terms  []native.Value // of the band
}

func (f *fuser) translate(path vec.Path, start, end int) stage {
	f.stage = stage{code: f.loop.code[start:end], kernel: native.New(path, min(f.width, f.domain.Longest()))}
	f.values, f.rows = map[int32]native.Value{}, map[[3]int]int{}
	for k := range f.stage.code {
		in := &f.stage.code[k]
		if in.dst == 0 {
			f.write(in)
			continue
		}
		if f.values[in.dst] = f.result(in); f.lastUse[in.dst] >= end {
			f.kernel.Store(f.stream(source{register: in.dst}), f.values[in.dst])
		}
	}
	f.finishBand()
	f.streams = make([]*float64, len(f.sources))
	return f.stage
}

func (f *fuser) stream(from source) int {
	f.sources = append(f.sources, from)
	return len(f.sources) - 1
}

// operand returns what a vector register holds, which is in memory if it is not a result of this stretch.
func (f *fuser) operand(register int32) native.Value {
	if register != 0 && f.values[register] == 0 {
		if scalar, constant := f.constants[register]; constant {
			return f.kernel.Scalar(scalar)
		}
		f.values[register] = f.kernel.Load(f.stream(source{register: register, in: f.views[register]}), 1, 0)
	}
	return f.values[register]
}

// result returns what an instruction computes, or what it writes or adds up.
func (f *fuser) result(in *vectorInstruction) native.Value {
	k := f.kernel
	x, y := f.operand(in.x), f.operand(in.y)
	switch in.op {
	case opFill:
		return k.Scalar(in.a)
	case opScale, opAxpy:
		return f.scaled(in.a, x)
	case opShift:
		return k.Apply(ir.Add, x, k.Scalar(in.a))
	case opAddScaled:
		return k.Apply(ir.Add, x, f.scaled(in.a, y))
	case opAxpby:
		return k.Apply(ir.Add, f.scaled(in.a, x), f.scaled(in.b, y))
	case opMulAdd:
		return k.Apply(ir.Add, k.Apply(ir.Mul, x, y), f.operand(in.z))
	case opAddMul, opDot:
		return k.Apply(ir.Mul, x, y)
	case opSet, opAdd, opSum, opClear:
		return x
	case ir.Index:
		f.ramps = append(f.ramps, in)
		steps := k.Load(f.stream(source{}), 1, 0)
		if in.stride != 1 {
			steps = k.Apply(ir.Mul, steps, k.Number(float64(in.stride)))
		}
		return k.Apply(ir.Add, steps, k.Scalar(in.a))
	case ir.Load:
		if in.stride == 0 {
			f.fixed = append(f.fixed, in)
			return k.Scalar(in.a)
		}
		row, column := [3]int{in.array, in.stride, in.row()}, in.base%in.stride
		if _, known := f.rows[row]; !known {
			f.rows[row] = f.stream(source{in: in, before: column})
		}
		return k.Load(f.rows[row], in.stride, column)
	}
	return k.Apply(in.op, x, y)
}

// scaled returns v times a scalar. Derivatives are full of the factors 2 and -1, and are limited by the multipliers.
func (f *fuser) scaled(scalar int32, v native.Value) native.Value {
	switch f.program.literals[scalar] {
	case 2:
		return f.kernel.Apply(ir.Add, v, v)
	case -1:
		return f.kernel.Apply(ir.Neg, v, 0)
	}
	return f.kernel.Apply(ir.Mul, v, f.kernel.Scalar(scalar))
}

func (f *fuser) write(in *vectorInstruction) {
	if len(f.band) > 0 && !f.band.takes(in) {
		f.finishBand()
	}
	switch value := f.result(in); in.op {
	case opSet:
		f.kernel.Store(f.stream(source{in: in}), value)
	case opSum, opDot:
		f.kernel.Sum(f.stream(source{in: in, extra: 1}), value)
	default:
		f.band, f.terms = append(f.band, in), append(f.terms, value)
	}
}

// finishBand loads the band's first row, passes it back from point to point as it gathers its terms, and stores it
// as the last.
func (f *fuser) finishBand() {
	if len(f.band) == 0 {
		return
	}
	k, first, last := f.kernel, f.band[0], f.band[len(f.band)-1]
	stride, ahead := first.stride, first.row()-last.row()
	stream := f.stream(source{in: last, before: last.base % stride, extra: stride * ahead})
	row := make([]native.Value, stride)
	for column := range row {
		if first.op == opClear {
			row[column] = k.Number(0)
		} else {
			row[column] = k.Load(stream, stride, stride*ahead+column)
		}
	}
	for j, in := range f.band {
		for ; last.row()+ahead > in.row(); ahead-- {
			for column, v := range row {
				row[column] = k.Previous(v, stream, stride, stride*(ahead-1)+column)
			}
		}
		if column := in.base % stride; in.op != opClear {
			row[column] = k.Apply(ir.Add, row[column], f.terms[j])
		}
	}
	k.Store(stream, row...)
	f.band, f.terms = nil, nil
}
