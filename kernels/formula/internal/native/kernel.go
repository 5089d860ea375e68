// Package native turns a stretch of elementwise arithmetic into one loop of AVX-512, AVX2 or NEON machine code, which
// keeps its intermediate values in registers. The loop has the bits of the same operations done one by one through
// kernels/vec, so a caller does those instead wherever there is no such code.
//
// No number from a formula enters the code, which is never writable and executable at once.
package native

import (
	"math"
	"runtime"
	"slices"
	"unsafe"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Value names a number that a Kernel has at each point. The zero Value is none.
type Value int32

type kind uint8

// The kinds before load are set before the loop, and those from store on have no result.
const (
	unused  kind = iota
	literal      // literals[offset]
	scalar       // scalars[offset]
	carry        // what was kept in the previous round
	total        // the lanes of a sum
	load
	inPlace // a load that is left to the instruction which uses it
	compute // the instruction on a and b
	permute // the lanes of a and b that c lists
	store   // of a
	keep    // sets the carry b to a
	sum     // adds a to the total b
)

// An operation handles one register's worth of points.
type operation struct {
	kind    kind
	code    opcode
	a, b, c Value
	place
	part  int // which of the stride registers that a round of a load or store covers
	round int // within a trip of an unrolled loop
}

// place is the elements offset + stride·i of a stream, for the points i.
type place struct{ stream, stride, offset int }

// Kernel is a loop over points 0 to n-1. Its methods add to the loop's body, until it is given to [Install].
//
// A stream is an array that [Kernel.Run] is given. Strides are those that [Strided] accepts.
type Kernel struct {
	path vec.Path
	set  instructionSet // only to choose instructions
	registerFile
	longest    int  // the most points that it is expected to run over
	backwards  bool // see Reverse
	operations []operation
	known      map[operation]Value
	negated    map[Value]Value // of which each is the negative
	literals   [][8]uint64

	entry uintptr
	frame []uint64
	pages *pages // keeps the code mapped
}

// Supported reports whether this build makes code for the path.
func Supported(path vec.Path) bool { return supported && path != vec.Off }

// Strided reports whether a Kernel can read and write at that stride.
func Strided(stride int) bool { return stride == 1 || stride == 2 || stride == 4 }

// New returns an empty loop for a Supported path. It is tuned for runs of up to longest points.
func New(path vec.Path, longest int) *Kernel { return newKernel(path, Width(path), longest) }

// NewForPairs is New for a loop that takes two points at a time on any path, and so has the cheapest shuffles.
func NewForPairs(path vec.Path, longest int) *Kernel { return newKernel(path, 2, longest) }

func newKernel(path vec.Path, width, longest int) *Kernel {
	set := narrowed(instructionsFor(path, nil), width)
	return &Kernel{
		path: path, set: set, registerFile: set.registers(), longest: longest,
		operations: make([]operation, 1, 32), known: map[operation]Value{}, negated: map[Value]Value{},
	}
}

// Run runs the installed loop over n > 0 points. The caller sees to it that the streams are long enough.
func (k *Kernel) Run(n int, streams []*float64, scalars []float64) {
	call(k.entry, &k.frame[0], unsafe.SliceData(streams), unsafe.SliceData(scalars), n)
	runtime.KeepAlive(k)
}

func (k *Kernel) append(o operation) Value {
	k.operations = append(k.operations, o)
	return Value(len(k.operations) - 1)
}

func (k *Kernel) shared(o operation) Value {
	if k.known[o] == 0 {
		k.known[o] = k.append(o)
	}
	return k.known[o]
}

func (k *Kernel) compute(op opcode, a, b Value) Value { return k.set.choose(k, op, a, b) }

// instruction is compute for an operation that the processor has.
func (k *Kernel) instruction(code opcode, a, b Value) Value {
	return k.shared(operation{kind: compute, code: code, a: a, b: b})
}

// Number returns a constant.
func (k *Kernel) Number(value float64) Value {
	w := math.Float64bits(value)
	return k.literal([8]uint64{w, w, w, w, w, w, w, w})
}

func (k *Kernel) literal(words [8]uint64) Value {
	if !slices.Contains(k.literals, words) {
		k.literals = append(k.literals, words)
	}
	return k.shared(operation{kind: literal, place: place{offset: slices.Index(k.literals, words)}})
}

// Scalar returns one of the scalars that Run is given.
func (k *Kernel) Scalar(index int32) Value {
	return k.shared(operation{kind: scalar, place: place{offset: int(index)}})
}

// Apply returns op(a, b), as [ir.Op.Apply] does.
func (k *Kernel) Apply(op ir.Op, a, b Value) Value {
	if op == ir.Add && k.negated[a] != 0 {
		a, b = b, a
	}
	if op == ir.Add && k.negated[b] != 0 {
		return k.compute(subtract, a, k.negated[b])
	}
	v := apply(k, op, a, b)
	if op == ir.Neg {
		k.negated[v] = a
	}
	return v
}

// Sum adds the sum of v over the points, in the order of [vec.Sum], to the stream's first element. Sums come after
// all the other writes of the loop.
func (k *Kernel) Sum(stream int, v Value) {
	k.append(operation{kind: sum, a: v, b: k.append(operation{kind: total, place: place{stream: stream}})})
}
