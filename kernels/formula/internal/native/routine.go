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
// It works on the scalars and the arrays that [Routine.Run] is given, and names both by their index.
type Routine struct {
	steps   []func(e *routineEmitter)
	lengths []arrayLength

	entry uintptr
	table []uint64 // see routineEmitter
	base  int
	kept  []any // what the table points to
	pages *pages
}

// An arrayLength is how many elements of an array a Routine reaches.
type arrayLength struct{ array, length int }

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

// Run runs the installed routine. It panics if an array is too short.
func (r *Routine) Run(scalars []float64, arrays [][]float64) {
	for _, needed := range r.lengths {
		_ = arrays[needed.array][needed.length-1]
	}
	headers := (*uint64)(unsafe.Pointer(unsafe.SliceData(arrays)))
	call(r.entry, headers, (**float64)(unsafe.Pointer(&r.table[r.base])), unsafe.SliceData(scalars), 0)
	runtime.KeepAlive(r)
}

func (r *Routine) add(step func(e *routineEmitter)) { r.steps = append(r.steps, step) }

// reach notes that count elements are used from a first one on.
func (r *Routine) reach(first Element, count int) {
	if first.Index < 0 {
		panic("native: a negative index")
	}
	for k, needed := range r.lengths {
		if needed.array == first.Array {
			r.lengths[k].length = max(needed.length, first.Index+count)
			return
		}
	}
	r.lengths = append(r.lengths, arrayLength{first.Array, first.Index + count})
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
		r.kept = append(r.kept, c.Kernel)
		for _, s := range c.Streams {
			if s.Fixed != nil {
				r.kept = append(r.kept, s.Fixed)
			} else {
				r.reach(s.Element, s.Stride*count+s.Extra)
			}
		}
	}
	r.add(func(e *routineEmitter) { e.loop(count, width, calls) })
}
