package unroll

import (
	"errors"
	"slices"
	"unsafe"

	"github.com/optsweep/optsweep/kernels/formula/internal/native"
)

// Plan is a finished computation, with its operations in order.
type Plan struct {
	*Builder
	output, result ref     // arrays
	stretches      [][]ref // between the calls of one level and those of the next
}

// Plan finishes a computation that fills an array with the output and returns the result. It leaves the places of
// undefined Numbers as they are, and fails if an operation has used one.
func (b *Builder) Plan(output []Number, result Number) (*Plan, error) {
	if b.failed {
		return nil, errors.New("a number is used before it is defined")
	}
	if result.source == undefined {
		result = b.Constant(0)
	}
	last := 0
	for _, c := range b.calls {
		last = max(last, c.level+1)
	}
	stores := make([][]ref, last+1)
	for _, c := range b.calls {
		stores[c.level] = append(stores[c.level], b.prepare(c)...)
	}
	p := &Plan{Builder: b, output: b.newArray(len(output), 0), result: b.newArray(1, last)}
	stores[last] = append(b.storeAll(p.output, output), b.storeAll(p.result, []Number{b.guarded(result)})...)
	p.stretches = schedule(b.nodes, stores)
	return p, nil
}

// Instructions returns about how many instructions the code takes.
func (p *Plan) Instructions() (count int) {
	for _, stretch := range p.stretches {
		count += len(stretch)
	}
	return count
}

// Code is an installed Plan.
type Code struct {
	// Inputs is where the caller puts copies of all inputs but the first, which is read where it is.
	Inputs [][]float64
	// Guarded is set if the code gives up on rare arguments of elementary functions. Its result is then NaN, and its
	// output undefined.
	Guarded bool
	entries []native.Entry
	calls   [][]func() // after each entry
}

// Whole returns the code's entry if it has no pauses, and else nil.
func (c *Code) Whole() *native.Entry {
	if len(c.entries) > 1 {
		return nil
	}
	return &c.entries[0]
}

// Run runs the code and returns its result. The caller sees to it that the first input and the output have their lengths.
func (c *Code) Run(input, output []float64) (result float64) {
	for k := range c.entries {
		result = c.entries[k].Call(unsafe.SliceData(input), unsafe.SliceData(output))
		for _, call := range c.calls[k] {
			call()
		}
	}
	return result
}

// Install makes the code.
func (p *Plan) Install() (*Code, error) {
	t := &translator{Plan: p, code: native.NewStraight(p.path), places: map[ref]native.Place{}, values: make([]native.Value, len(p.nodes))}
	t.placeArrays()
	var pauses [][]*call
	for level, stretch := range p.stretches {
		for _, r := range stretch {
			t.value(r)
		}
		if calls := p.callsAfter(level); len(calls) > 0 {
			t.code.Pause()
			pauses = append(pauses, calls)
		}
	}
	entries, frame, err := t.code.Install()
	if err != nil {
		return nil, err
	}
	memory := func(array ref) []float64 {
		if place, placed := t.places[array]; placed && place.Memory == native.Frame {
			return frame[place.Element:][:p.nodes[array].at]
		}
		return nil
	}
	c := &Code{Guarded: p.usual[1] != undefined, entries: entries, calls: make([][]func(), len(entries))}
	for k := 1; k < len(p.inputs); k++ {
		c.Inputs = append(c.Inputs, memory(p.inputs[k]))
	}
	for k, calls := range pauses {
		for _, call := range calls {
			c.calls[k] = append(c.calls[k], call.bind(memory))
		}
	}
	return c, nil
}

// callsAfter returns the calls for which the code pauses after a stretch.
func (p *Plan) callsAfter(level int) []*call {
	return slices.DeleteFunc(slices.Clone(p.calls), func(c *call) bool { return c.level != level || p.inlines(c) })
}

// translator gives the operations to package native.
type translator struct {
	*Plan
	code   *native.Straight
	places map[ref]native.Place // of the arrays
	values []native.Value       // by node
}

func (t *translator) placeArrays() {
	for r := constants + 1; int(r) < len(t.nodes); r++ {
		switch {
		case t.nodes[r].kind != array:
		case len(t.inputs) > 0 && r == t.inputs[0]:
			t.places[r] = native.Place{Memory: native.Input}
		case r == t.result:
			t.places[r] = native.Place{Memory: native.Result}
		case r == t.output:
			t.places[r] = native.Place{Memory: native.Output}
		default:
			t.places[r] = t.code.Reserve(t.nodes[r].at)
		}
	}
}

// value returns the register of a node, and emits its instruction if this is its first use.
func (t *translator) value(r ref) native.Value {
	if t.values[r] != 0 {
		return t.values[r]
	}
	n := &t.nodes[r]
	place := func() native.Place {
		return native.Place{Memory: t.places[n.a].Memory, Element: t.places[n.a].Element + n.at}
	}
	switch n.kind {
	case literal:
		var numbers [maxLanes]float64
		for k, index := range t.literals[n.at][:n.lanes] {
			numbers[k] = t.constants[index]
		}
		t.values[r] = t.code.Constant(numbers[:n.lanes])
	case load:
		t.values[r] = t.code.Load(n.lanes, place())
	case broadcast:
		t.values[r] = t.code.Broadcast(place())
	case shuffle:
		t.values[r] = t.code.Shuffle(n.lanes, t.value(n.a), t.value(n.b), n.order)
	case compute:
		t.values[r] = t.code.Apply(n.lanes, n.op, t.value(n.a), t.value(n.b))
	case bitwise:
		t.values[r] = t.code.Bits(n.lanes, n.bitOp, t.value(n.a), t.value(n.b))
	case shift:
		t.values[r] = t.code.Shift(n.lanes, t.value(n.a), n.at)
	default:
		t.code.Store(n.lanes, place(), t.value(n.b))
	}
	return t.values[r]
}
