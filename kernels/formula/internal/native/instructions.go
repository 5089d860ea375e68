package native

// An instructionSet chooses and encodes the instructions of one kind of processor. All else in the package is the
// same for every kind.
//
// Where a method takes lanes, that is a power of two up to the width of a register. It
// then touches only so many elements of memory, and the other lanes of its result hold anything. A memory operand may
// have any displacement that fits in 32 bits.
type instructionSet interface {
	registers() registerFile
	// choose adds an operation on each lane, as one instruction if there is one. shuffle adds one across lanes.
	choose(k builder, op opcode, a, b Value) Value
	shuffle(k *Kernel, op opcode, a, b Value) Value

	// load sets r to a register or to memory, and store does the reverse.
	load(lanes int, r byte, from operand)
	store(lanes int, r byte, to operand)
	// broadcast sets all lanes of r to one element of memory.
	broadcast(r byte, from operand)
	// compute sets r to op(first, second), for an op that choose has used. A unary one takes 0 as first.
	compute(lanes int, op opcode, r, first byte, second operand)
	// addLanes sets the first lane of temporary to the sum of its lanes, by adding the upper half to the lower.
	addLanes()

	// The tail is a last round of fewer points than lanes. These load and store only what belongs to its points, of
	// the part-th register's worth of a stream with that stride. Loads set the other lanes to zero.
	beginTail()
	loadTail(r byte, from operand, stride, part int)
	storeTail(r byte, to operand, stride, part int)
	// clearBeyondTail sets r to from in the lanes of the tail's points, and to zero in the others.
	clearBeyondTail(r, from byte)

	loadInteger(r byte, from operand)
	storeInteger(r byte, to operand) // to memory
	// loadAddress sets r to the address of a memory operand, and so serves for all integer addition.
	loadAddress(r byte, of operand)
	// andInteger sets r to from & mask, for a mask that is 0 or has one run of ones.
	andInteger(r, from byte, mask int)
	// jump compares two integer registers, and returns a function that gives the jump its target.
	jump(when condition, a, b byte) (aim func(target int))
	// align pads the code to where a loop is best begun.
	align()
	// call runs the code at an earlier offset, which must not itself call.
	call(target int)
	// leave returns to the caller.
	leave()
}

// A registerFile describes the registers that an instruction set leaves to the emitter.
type registerFile struct {
	width   int    // lanes in a vector register
	vectors byte   // how many of those there are
	streams []byte // the integer registers that are free to point into streams
}

// The integer registers have the same numbers on both processors. The function call sets those that hold arguments.
// Positions and counts are in bytes of a stream with stride 1.
const (
	workRegister     = 0  // AX
	positionRegister = 1  // CX
	scalarsRegister  = 2  // DX
	limitRegister    = 2  // where a loop ends, once the scalars have been read
	streamsRegister  = 3  // BX
	countRegister    = 6  // SI
	frameRegister    = 7  // DI
	lanesRegister    = 15 // the frame plus the offset of the current points' lanes in a sum
)

// Two vector registers hold no value for longer than an operation.
const (
	temporary byte = iota // the emitter's
	scratch               // the instruction set's
	firstFree
)

// An opcode is an operation on each lane, or on the lanes of two registers.
type opcode uint8

const (
	add opcode = iota
	subtract
	multiply
	divide
	minimum // as Go's min, for NaN and zeros of either sign
	maximum
	and
	andNot // ^a & b
	or
	xor
	equal // all ones where it holds, and else zero
	less
	lessOrEqual
	addBits   // as integers
	shiftLeft // a by b bits
	shiftRight

	negate // of b, as are the next three
	absolute
	floor
	squareRoot

	shiftIn   // the last lane of a, then all but the last of b
	evenLanes // of a followed by b
	oddLanes
	zipLower // the lower lanes of a and b in turn
	zipUpper

	firstPrivateOpcode // an instruction set numbers those of its own from here
)

type condition uint8

const (
	ifEqual condition = iota
	ifLess
)

// An operand is a register, or the memory at base + scale·index + displacement.
type operand struct {
	memory       bool
	base, index  byte
	scale        int // 1, 2 or 4, and 0 without an index
	displacement int
}

func register(r byte) operand { return operand{base: r} }

func at(base byte, displacement int) operand {
	return operand{memory: true, base: base, displacement: displacement}
}

func (o operand) plus(index byte, scale int) operand {
	if scale != 0 {
		o.index, o.scale = index, scale
	}
	return o
}
