// Package unroll turns a small computation, given number by number, into machine code without loops or branches.
//
// A [Builder] is told the operations on lists of Numbers, which it cuts into registers. It follows which lane of which
// register holds each Number, so arrays of intermediate values never exist, and it shuffles lanes only where an
// operation needs them in another order. It folds constants, shares equal operations and drops unused ones, but never
// reassociates: the code has the bits of the operations as they were given.
package unroll

import (
	"math"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/native"
	"github.com/optsweep/optsweep/kernels/vec"
)

const maxLanes = 8

// A Number is a constant, an element of an array in memory, or a lane of a register. The zero Number is undefined.
type Number struct {
	source ref
	index  int32
}

// A ref is a place in a Builder's list of nodes.
type ref int32

const (
	undefined ref = iota
	constants     // the source of all constant Numbers
)

type kind uint8

// The kinds up to broadcast need no instruction before they are used.
const (
	array     kind = iota // at elements in memory
	literal               // the constants that literals[at] lists
	load                  // elements of the array a, from at on
	broadcast             // copies of element at of the array a
	shuffle               // the lanes of a and b that order lists
	compute               // op(a, b)
	bitwise               // bitOp(a, b)
	shift                 // a, by at bits to the left
	store                 // of b to the array a, from at on
)

// An operation works on 1, 2, 4 or 8 lanes.
type operation struct {
	kind  kind
	op    ir.Op
	bitOp native.BitOp
	lanes int
	a, b  ref
	at    int
	order native.Order
}

type node struct {
	operation
	sign  sign
	level int // how many calls, one after another, must come before it
}

// Builder collects a computation.
type Builder struct {
	path      vec.Path
	capacity  int // lanes in a register
	width     int // how many of them Apply uses
	nodes     []node
	known     map[operation]ref
	constants []float64
	indices   map[uint64]int32  // of the constants, by their bits
	literals  [][maxLanes]int32 // indices of constants
	literalAt map[[maxLanes]int32]int
	inputs    []ref
	calls     []*call
	places    map[application]int // among the arguments of its call
	usual     [maxLanes + 1]ref   // by their lanes, masks that are all ones unless an inlined function has a rare argument
	failed    bool
}

// New returns an empty computation for a path that package native supports. If scalar is set it takes numbers one at a
// time, but for elementary functions. The number of operations is a guess, to size its memory by.
func New(path vec.Path, scalar bool, operations int) *Builder {
	width := native.Width(path)
	if scalar {
		width = 1
	}
	size := 32 + 2*operations/width
	return &Builder{
		path: path, capacity: native.Width(path),
		width: width, nodes: make([]node, constants+1, size), known: make(map[operation]ref, size), indices: map[uint64]int32{},
		literalAt: map[[maxLanes]int32]int{}, places: map[application]int{},
	}
}

// Constant returns a constant.
func (b *Builder) Constant(value float64) Number {
	index, known := b.indices[math.Float64bits(value)]
	if !known {
		index = int32(len(b.constants))
		b.constants = append(b.constants, value)
		b.indices[math.Float64bits(value)] = index
	}
	return Number{constants, index}
}

// Value returns the value of a constant.
func (b *Builder) Value(x Number) (value float64, constant bool) {
	if x.source != constants {
		return 0, false
	}
	return b.constants[x.index], true
}

// Input adds an array that the code reads, and returns its elements.
func (b *Builder) Input(length int) []Number {
	input := b.newArray(length, 0)
	b.inputs = append(b.inputs, input)
	return elements(input, length)
}

func (b *Builder) newArray(length, level int) ref {
	b.nodes = append(b.nodes, node{operation: operation{kind: array, at: length}, level: level})
	return ref(len(b.nodes) - 1)
}

func elements(source ref, count int) []Number {
	numbers := make([]Number, count)
	for k := range numbers {
		numbers[k] = Number{source, int32(k)}
	}
	return numbers
}

// literal returns a register of the constants with those indices.
func (b *Builder) literal(lanes int, indices [maxLanes]int32) ref {
	at, known := b.literalAt[indices]
	if !known {
		at, b.literals = len(b.literals), append(b.literals, indices)
		b.literalAt[indices] = at
	}
	return b.shared(operation{kind: literal, lanes: lanes, at: at})
}

// shared returns the node of an operation.
func (b *Builder) shared(o operation) ref {
	r, known := b.known[o]
	if !known {
		r = ref(len(b.nodes))
		b.nodes = append(b.nodes, node{o, b.signOf(o), max(b.nodes[o.a].level, b.nodes[o.b].level)})
		b.known[o] = r
	}
	return r
}
