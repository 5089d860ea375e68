package machine

import "github.com/optsweep/optsweep/kernels/formula/internal/ir"

// loop follows loop.run.
func (t *tracer) loop(l *loop) {
	nest, count := l.domain.Parent != nil, l.domain.Count()
	l.first, l.end = 0, 0
	if nest && !l.listed {
		l.cursor.Start(l.domain)
	}
	for l.ordinal = 0; l.ordinal < count && !t.refused; {
		n := min(l.width, count-l.ordinal)
		if nest {
			n = l.nextBlock()
		}
		t.block(l, n)
		l.ordinal += n
	}
}

func (t *tracer) block(l *loop, n int) {
	v := make([][]number, len(l.vectors))
	for register, scalar := range l.constants {
		v[register] = repeat(t.registers[scalar], n)
	}
	for k := range l.views {
		in := &l.views[k]
		v[in.dst] = t.pick(in.array, spaced(l.element(in), 1, n))
	}
	for k := range l.code {
		var result []number
		switch in := &l.code[k]; in.op {
		case opSinCos:
			result, v[in.second] = t.Apply(ir.Sin, v[in.x], nil), t.Apply(ir.Cos, v[in.x], nil)
		case opByRun:
			result = t.byRun(l, in, v[in.x], v[in.y])
		case opPick, opPlace, opDeposit:
			result = t.listed(in, in.places[l.ordinal:][:n], v[in.x])
		default:
			result = t.vector(in.op, in, l.element(in), n, v[in.x], v[in.y], v[in.z])
		}
		if dst := l.code[k].dst; dst != 0 {
			v[dst] = result
		}
		if t.refused {
			return
		}
	}
}

// vector follows loop.interpret, for n points of which the first has the element at.
func (t *tracer) vector(op ir.Op, in *vectorInstruction, at, n int, x, y, z []number) []number {
	copies := func(scalar int32) []number { return repeat(t.registers[scalar], n) }
	scaled := func(scalar int32, v []number) []number { return t.Apply(ir.Mul, copies(scalar), v) }
	switch op {
	case opFill:
		return copies(in.a)
	case opScale:
		return scaled(in.a, x)
	case opShift:
		return t.Apply(ir.Add, x, copies(in.a))
	case opAddScaled:
		return t.Apply(ir.Add, x, scaled(in.a, y))
	case opAxpby:
		return t.Apply(ir.Add, scaled(in.a, x), scaled(in.b, y))
	case opMulAdd:
		return t.Apply(ir.Add, t.Apply(ir.Mul, x, y), z)
	case ir.Index:
		values := make([]float64, n)
		ramp(values, at, in.stride)
		return t.constants(values)
	case ir.Load:
		return t.pick(in.array, spaced(at, in.stride, n))
	case ir.Gather:
		return t.pick(in.array, t.subscripts(x))
	case ir.Others:
		return t.others(x)
	case ir.OthersChange:
		return t.othersChange(x, y)
	case opAxpy:
		t.write(opAdd, in, at, n, scaled(in.a, x), nil)
	case opAddMul:
		t.write(opAdd, in, at, n, t.Apply(ir.Mul, x, y), nil)
	case opDot:
		t.write(opSum, in, at, n, t.Apply(ir.Mul, x, y), nil)
	default:
		if op < ir.Power {
			return t.Apply(op, x, y)
		}
		t.write(op, in, at, n, x, y)
	}
	return nil
}

func (t *tracer) write(op ir.Op, in *vectorInstruction, at, n int, x, y []number) {
	switch array := t.target(in.array); op {
	case opClear:
		fill(array[at:][:in.stride*n], t.Constant(0))
	case opSet:
		copy(array[at:], x)
	case opAdd:
		t.Accumulate(array, spaced(at, in.stride, n), x)
	case opScatter:
		t.Accumulate(array, t.subscripts(y), x)
	case opProduct:
		array[at] = t.Fold(ir.Mul, array[at], x)
	case opSum:
		array[at] = t.addSum(array[at], x)
	default:
		t.refused = true
	}
}

// addSum returns total + sum(x). That sum starts from 0, which only turns a result of -0 into 0. Adding the 0 to
// total instead has the same effect, and mostly costs nothing.
func (t *tracer) addSum(total number, x []number) number {
	total = t.Scalar(ir.Add, total, t.Constant(0))
	if len(x) > short {
		return t.Scalar(ir.Add, total, t.Sum(x))
	}
	return t.Scalar(ir.Add, total, t.Fold(ir.Add, x[0], x[1:]))
}

// listed traces an instruction that has a list of places.
func (t *tracer) listed(in *vectorInstruction, places []int32, x []number) []number {
	if in.op == opPick {
		return t.pick(in.array, whole(places))
	}
	var kept []int
	var terms []number
	for k, place := range places {
		if place >= 0 {
			kept, terms = append(kept, int(place)), append(terms, x[k])
		}
	}
	t.Accumulate(t.target(in.array), kept, terms)
	return nil
}

// byRun follows loop.byRun.
func (t *tracer) byRun(l *loop, in *vectorInstruction, x, y []number) (results []number) {
	for k := l.first; k < l.end; k++ {
		n, at := l.lengths[k], 0
		if in.at != nil {
			at = in.starts[k]
		}
		results = append(results, t.vector(in.each, in, at, n, cut(&x, n), cut(&y, n), nil)...)
	}
	return results
}

// cut removes the first n numbers of an operand and returns them, or nil if there is no such operand.
func cut(operand *[]number, n int) (first []number) {
	if *operand != nil {
		first, *operand = (*operand)[:n], (*operand)[n:]
	}
	return first
}

func spaced(first, stride, count int) []int {
	places := make([]int, count)
	for k := range places {
		places[k] = first + k*stride
	}
	return places
}

func (t *tracer) pick(id int, places []int) []number {
	numbers := make([]number, len(places))
	for k, place := range places {
		numbers[k] = t.read(id, place)
	}
	return numbers
}

// subscripts returns the places that gather and scatter take.
func (t *tracer) subscripts(x []number) []int {
	places := make([]int, len(x))
	for k := range x {
		subscript, constant := t.Value(x[k])
		places[k], t.refused = int(subscript-0.5), t.refused || !constant
	}
	return places
}
