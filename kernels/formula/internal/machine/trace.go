package machine

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/unroll"
)

type number = unroll.Number

// A tracer runs a program as the interpreter does, operation for operation, but on the numbers of package unroll,
// which records what is done to them. That works because no subscript or bound depends on the inputs.
type tracer struct {
	*Program
	*unroll.Builder
	registers []number         // the scalar ones
	arrays    map[int][]number // by ID, those that vary
	inputs    []int            // the IDs of the Bound arrays that are read, in the Builder's order
	output    int              // the ID of the Bound array that is written, or none
	refused   bool             // the program has a step that cannot be traced
}

// trace returns the plan of a program in scalar or vector code, or nil if it cannot be traced.
func (p *Program) trace(scalar bool) (*tracer, *unroll.Plan) {
	t := &tracer{Program: p, Builder: unroll.New(p.path, scalar, int(p.Operations())), arrays: map[int][]number{}, output: none}
	for _, value := range p.scalars {
		t.registers = append(t.registers, t.Constant(value))
	}
	for _, in := range p.code {
		if t.instruction(in); t.refused {
			return nil, nil
		}
	}
	var result number
	if id := p.machine.result; id != none {
		result = t.read(id, 0)
	}
	plan, err := t.Plan(t.arrays[t.output], result)
	if err != nil {
		return nil, nil
	}
	return t, plan
}

func (t *tracer) instruction(in instruction) {
	s, a, b := t.registers, int(in.a), int(in.b)
	switch in.op {
	case opLoad:
		s[in.dst] = t.read(a, b)
	case opStore:
		t.target(a)[b] = s[in.dst]
	case opAccumulate:
		t.target(a)[b] = t.Scalar(ir.Add, t.target(a)[b], s[in.dst])
	case opBorrow: // the code has no such arrays
	case opReset:
		fill(t.target(a), s[in.dst])
	case opZero:
		fill(t.target(a)[b:in.dst], t.Constant(0))
	case opLoop:
		t.loop(t.loops[a])
	case opSlide, opSpread:
		t.window(t.windows[in.dst], in.op, t.target(a), t.readAll(b))
	case opMatrix:
		t.matrix(t.matrices[a])
	default:
		if t.refused = t.refused || in.op >= ir.Power; !t.refused {
			s[in.dst] = t.Scalar(in.op, s[a], s[b])
		}
	}
}

func fill(numbers []number, value number) {
	for k := range numbers {
		numbers[k] = value
	}
}

// length returns that of an array, which for a Bound one is that of its memory.
func (t *tracer) length(id int) int {
	if array := t.machine.graph.Arrays[id]; !array.Bound {
		return array.Len
	}
	return len(t.machine.arrays[id])
}

// read returns an element of an array.
func (t *tracer) read(id, element int) number {
	array := t.machine.graph.Arrays[id]
	if !array.Varies {
		return t.Constant(t.machine.arrays[id][element])
	}
	if array.Bound && t.arrays[id] == nil {
		t.arrays[id], t.inputs = t.Input(t.length(id)), append(t.inputs, id)
	}
	return t.elements(id)[element]
}

func (t *tracer) readAll(id int) []number {
	numbers := make([]number, t.length(id))
	for k := range numbers {
		numbers[k] = t.read(id, k)
	}
	return numbers
}

// target returns the elements of an array that is being written.
func (t *tracer) target(id int) []number {
	if t.machine.graph.Arrays[id].Bound {
		t.refused = t.refused || t.output != none && t.output != id
		t.output = id
	}
	return t.elements(id)
}

func (t *tracer) elements(id int) []number {
	if t.arrays[id] == nil {
		t.arrays[id] = make([]number, t.length(id))
	}
	return t.arrays[id]
}

// matrix traces a sparse product. The other matrix kernels have little to gain, or branch on their numbers.
func (t *tracer) matrix(kernel matrixKernel) {
	p, sparse := kernel.(*sparseProduct)
	if !sparse {
		t.refused = true
		return
	}
	out, start := t.target(p.out), 0
	for i, end := range p.ends {
		columns, values := whole(p.columns[start:end]), t.constants(p.values[start:end])
		start = int(end)
		if p.transposed {
			t.Accumulate(out, columns, t.Apply(ir.Mul, values, repeat(t.read(p.in, i), len(values))))
			continue
		}
		out[i] = t.Scalar(ir.Add, out[i], t.Fold(ir.Add, t.Constant(0), t.Apply(ir.Mul, values, t.pick(p.in, columns))))
	}
}

func (t *tracer) constants(values []float64) []number {
	numbers := make([]number, len(values))
	for k, value := range values {
		numbers[k] = t.Constant(value)
	}
	return numbers
}

func repeat(x number, count int) []number { return slices.Repeat([]number{x}, count) }

func whole(places []int32) []int {
	ints := make([]int, len(places))
	for k, place := range places {
		ints[k] = int(place)
	}
	return ints
}
