package main

// An isa is an instruction set.
type isa int

const (
	avx512 isa = iota // 32 registers of 8 numbers
	avx2              // 16 registers of 4
	neon              // 32 registers of 2, which are used in pairs as 16 of 4
)

// The kernels are described once for each target, and m receives the instructions.
var (
	target isa
	m      machine
)

// pick chooses by the size of the registers: wide for AVX-512, and narrow for AVX2 and NEON.
func pick[T any](wide, narrow T) T {
	if target == avx512 {
		return wide
	}
	return narrow
}

// fullWidth returns the number of float64s in a whole register.
func fullWidth() int { return pick(8, 4) }

// Registers are virtual, and numbered from 1. Generation fails if a kernel needs more at once than there are.
type (
	vector  int
	integer int
)

// frame is the base of the addresses that [local] returns.
const frame integer = -1

// An address is base + scale·index + offset, in bytes. The index is optional.
type address struct {
	base, index   integer
	scale, offset int
}

// element returns the address of base[index+skip] in an array of 8-byte elements.
func element(base, index integer, skip int) address { return address{base, index, 8, 8 * skip} }

// A shape is the part of a register that an instruction works on.
type shape struct {
	width int    // elements: 8, 4, 2 or 1
	mask  vector // if not 0, the lanes that exist; only a [masker] makes one
}

// An operation works lane by lane. Not every machine has every one.
type operation int

const (
	opAdd operation = iota
	opSub
	opMul
	opDiv
	opAnd
	opOr
	opXor
	opAddInt
	opSubInt
	opMin       // Go's min
	opMax       // Go's max
	opLesser    // x if x < y, and otherwise y
	opGreater   // x if x > y, and otherwise y
	opMagnitude // the larger of two absolute values, and NaN if either is
	opScale     // x·2^y
	opSqrt      // this and the next two have no y
	opAbs
	opNeg
)

// A relation is a comparison of signed integers, or for equal and less also of numbers.
type relation int

const (
	equal relation = iota
	notEqual
	less
	lessOrEqual
	greater
	greaterOrEqual
)

// A machine emits the instructions of one architecture.
type machine interface {
	control
	integers
	vectors
}

type control interface {
	begin(name, signature string)
	// leave returns, from code that used so many bytes of the frame.
	leave(frameBytes int)
	label(name string)
	jump(label string)
	jumpIf(x integer, r relation, y integer, label string)
	jumpIfConstant(x integer, r relation, y int, label string)
	// jumpIfClear jumps if x lacks a bit, which is given as a power of two.
	jumpIfClear(x integer, bit int, label string)
	// jumpIfAny jumps if a condition holds in any lane that exists.
	jumpIfAny(s shape, condition vector, label string)
}

// The methods of integers that return nothing change x.
type integers interface {
	// param loads a parameter that is an int, a pointer or a bool.
	param(name string) integer
	returnInteger(x integer)
	zero() integer
	// offset returns x + by in a new register.
	offset(x integer, by int) integer
	loadInteger(from address) integer
	// constants returns the address of run[at], in read-only memory.
	constants(run []uint64, at int) integer
	move(x, from integer)
	add(x, y integer)
	sub(x, y integer)
	addConstant(x integer, y int)
	andConstant(x integer, y int)
	shiftLeft(x integer, by int)
}

type vectors interface {
	newVector() vector
	clear(out vector)

	// These three put one number in every lane of a register, which must not be written to afterwards.
	broadcast(from address) vector
	constant(bits uint64) vector
	scalarParam(name string) vector
	// returnScalar makes the first lane of x the kernel's k-th result.
	returnScalar(k int, x vector)

	// load makes the missing lanes zero.
	load(s shape, out vector, from address)
	store(s shape, to address, x vector)
	// loadSingles widens float32s, and storeSingles rounds to them and returns them widened again. Both ignore a mask.
	loadSingles(s shape, from address) vector
	storeSingles(s shape, to address, x vector) vector
	// everyOther prepares to load elements 0, 2, 4 and so on into a whole register. It reads nothing past the last.
	everyOther() (load func(from integer) vector)
	// gather loads four elements that are stride bytes apart, and advances from to the next.
	gather(from, stride integer) vector
	prefetch(at address)

	has(op operation) bool
	apply(s shape, op operation, out, x, y vector)
	// applyTo is apply with y in memory, without a mask.
	applyTo(s shape, op operation, out, x vector, y address)
	// shift moves the bits of each lane to the left, or for a negative count to the right, and fills with zeros.
	shift(s shape, out, x vector, count int)
	// upperHalf returns the upper half of x's lanes as the lower half of a register.
	upperHalf(s shape, x vector) vector

	// compare and negative return conditions, which only choose and jumpIfAny can read.
	compare(s shape, x vector, r relation, y vector) vector
	negative(s shape, x vector) vector
	choose(s shape, out, condition, yes, no vector)
}

// A masker is a machine whose loads and stores can leave out lanes.
type masker interface {
	// firstLanes returns a maker of masks: mask(skip) has the lanes of the register at offset skip that are among the
	// first n ≤ 32 elements.
	firstLanes(n integer) (mask func(skip int) vector)
	jumpIfEmpty(mask vector, label string)
	// clip returns x with zeros in the missing lanes.
	clip(s shape, x vector) vector
}
