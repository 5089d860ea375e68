package native

import (
	"math"
	"runtime"
	"unsafe"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// A Routine is a sequence of scalar instructions and of loops over kernels, which runs as one call. Going back to Go
// between them would cost as much as some hundreds of points. Its methods add to it, until it is given to [Install].
//
// It names scalars and arrays by their index.
type Routine struct {
	steps   []func(e *routineEmitter)
	scalars []float64
	arrays  []reached

	// The arrays that the entry is given, or None.
	input, output int

	entry    Entry
	table    []uint64 // see routineEmitter
	resultAt int      // where in it the address of the result is
}

// None stands for no array.
const None = -1

// reached is an array that a Routine uses.
type reached struct {
	array, length int
	addressAt     int // in the table
}

// An Element is a place in one of the arrays.
type Element struct{ Array, Index int }

// A Stream says where a kernel's stream starts in each block of a loop.
type Stream struct {
	// Fixed, unless nil, is the start in every block, and has a block's worth of elements.
	Fixed *float64
	// Otherwise the first block starts at the Element, and a loop of n points reaches Stride·n + Extra from there.
	Element
	Stride, Extra int
}

// A Ramp is a scalar that is Start + Stride·i in the block that starts at point i.
type Ramp struct {
	Scalar        int32
	Start, Stride int
}

// A Call is a kernel with its arguments.
type Call struct {
	Kernel  *Kernel
	Streams []Stream
	Ramps   []Ramp
}

// NewRoutine returns an empty routine on the scalars.
func NewRoutine(scalars []float64) *Routine {
	return &Routine{scalars: scalars, input: None, output: None}
}

// Arrays returns the arrays that the routine uses.
func (r *Routine) Arrays() (arrays []int) {
	for _, a := range r.arrays {
		arrays = append(arrays, a.array)
	}
	return arrays
}

// Pass names the arrays that [Routine.Entry] is to be given. Either may be None.
func (r *Routine) Pass(input, output int) { r.input, r.output = input, output }

// Run runs the installed routine. It panics if an array is too short.
func (r *Routine) Run(arrays [][]float64) {
	var input, output *float64
	for _, a := range r.arrays {
		array := arrays[a.array]
		_ = array[a.length-1]
		switch first := &array[0]; a.array {
		case r.input:
			input = first
		case r.output:
			output = first
		default:
			r.table[a.addressAt] = address(first)
		}
	}
	r.entry.Call(input, output)
	runtime.KeepAlive(arrays)
}

// Entry returns a shorter way to run the routine, which returns the number at result. The arrays that it is not
// given must stay those of the last Run.
func (r *Routine) Entry(result *float64) Entry {
	r.entry.pages.kept = append(r.entry.pages.kept, result)
	r.table[r.resultAt] = address(result)
	return r.entry
}

// address serves for memory on the heap, which never moves. Something else must keep it from being collected.
func address[T any](p *T) uint64 { return uint64(uintptr(unsafe.Pointer(p))) }

func (r *Routine) add(step func(e *routineEmitter)) { r.steps = append(r.steps, step) }

// reach notes that count elements are used from a first one on.
func (r *Routine) reach(first Element, count int) {
	if first.Index < 0 {
		panic("native: a negative index")
	}
	for k, a := range r.arrays {
		if a.array == first.Array {
			r.arrays[k].length = max(a.length, first.Index+count)
			return
		}
	}
	r.arrays = append(r.arrays, reached{array: first.Array, length: first.Index + count})
}

// ComputesScalar reports whether [Routine.Apply] takes the operation.
func ComputesScalar(op ir.Op) bool { return op >= ir.Add && op <= ir.Div || op == ir.Neg }

// Apply sets the scalar dst to op(a, b).
func (r *Routine) Apply(op ir.Op, dst, a, b int32) {
	r.add(func(e *routineEmitter) {
		first, second, code := e.inRegister(a), e.scalar(b), opcodes[op]
		if op == ir.Neg {
			second, code = e.number(math.Copysign(0, -1)), xor
		}
		e.define(dst, func(r byte) { e.compute(1, code, r, first, second) })
	})
}

// Load sets a scalar to an element.
func (r *Routine) Load(dst int32, from Element) {
	r.reach(from, 1)
	r.add(func(e *routineEmitter) {
		e.define(dst, func(r byte) { e.load(1, r, e.element(from)) })
	})
}

// Store sets an element to a scalar.
func (r *Routine) Store(to Element, scalar int32) {
	r.reach(to, 1)
	r.add(func(e *routineEmitter) {
		e.store(1, e.inRegister(scalar), e.element(to))
	})
}

// Accumulate adds a scalar to an element.
func (r *Routine) Accumulate(to Element, scalar int32) {
	r.reach(to, 1)
	r.add(func(e *routineEmitter) {
		element := e.element(to)
		e.load(1, temporary, element)
		e.compute(1, add, temporary, temporary, e.scalar(scalar))
		e.store(1, temporary, element)
	})
}

// Zero clears a few elements, from the first on.
func (r *Routine) Zero(first Element, count int) {
	r.reach(first, count)
	r.add(func(e *routineEmitter) {
		e.load(1, temporary, e.number(0))
		for element := e.element(first); count > 0; count-- {
			e.store(1, temporary, element)
			element.displacement += 8
		}
	})
}

// Loop makes the calls in turn on each block of up to width points, of count in all.
func (r *Routine) Loop(count, width int, calls []Call) {
	for _, c := range calls {
		for _, s := range c.Streams {
			if s.Fixed == nil {
				r.reach(s.Element, s.Stride*count+s.Extra)
			}
		}
	}
	r.add(func(e *routineEmitter) { e.loop(count, width, calls) })
}
