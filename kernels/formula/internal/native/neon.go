package native

import (
	"errors"
	"math/bits"
)

// neon is the instruction set of arm64, whose vector registers have two lanes.
type neon struct{ *assembly }

// neonStreams leaves out R16 and R17, which the encoder uses, R18, which belongs to the system, and R26 to R30, which
// are Go's: the closure, the assembler's temporary, the goroutine, the frame pointer and the return address.
var neonStreams = []byte{4, 5, 8, 9, 10, 11, 12, 13, 14, 19, 20, 21, 22, 23, 24}

// A call keeps the link register in another.
const (
	savedLinkRegister = 25
	linkRegister      = 30
)

func (a *neon) registers() registerFile {
	return registerFile{width: 2, vectors: 32, streams: neonStreams}
}

func (a *neon) choose(k builder, op opcode, x, y Value) Value { return k.instruction(op, x, y) }

func (a *neon) shuffle(k *Kernel, op opcode, x, y Value) Value { return k.instruction(op, x, y) }

func (a *neon) load(lanes int, r byte, from operand) {
	if from.memory {
		a.transfer(neonLoads[lanes], 8*lanes, r, from)
		return
	}
	a.compute(2, or, r, from.base, from)
}

func (a *neon) store(lanes int, r byte, to operand) {
	if to.memory {
		a.transfer(neonStores[lanes], 8*lanes, r, to)
		return
	}
	a.load(lanes, to.base, register(r))
}

func (a *neon) broadcast(r byte, from operand) {
	a.load(1, r, from)
	a.instruction(neonDuplicate, r, r, 0)
}

func (a *neon) compute(lanes int, op opcode, r, first byte, second operand) {
	if second.memory {
		a.load(lanes, scratch, second)
		second = register(scratch)
	}
	code := neonOpcodes[op]
	word := code.vector
	if lanes == 1 && code.scalar != 0 {
		word = code.scalar
	}
	if code.reversed {
		a.instruction(word, r, second.base, first)
		return
	}
	a.instruction(word, r, first, second.base)
}

func (a *neon) addLanes() { a.instruction(neonAddPair, temporary, temporary, 0) }

// beginTail has nothing to do, since the tail is always one point.
func (a *neon) beginTail() {}

// tailLanes returns how many of one point's stride elements lie in the part-th register.
func tailLanes(stride, part int) int { return min(max(stride-2*part, 0), 2) }

func (a *neon) loadTail(r byte, from operand, stride, part int) {
	if lanes := tailLanes(stride, part); lanes > 0 {
		a.load(lanes, r, from)
		return
	}
	a.compute(2, xor, r, r, register(r))
}

func (a *neon) storeTail(r byte, to operand, stride, part int) {
	if lanes := tailLanes(stride, part); lanes > 0 {
		a.store(lanes, r, to)
	}
}

func (a *neon) clearBeyondTail(r, from byte) { a.instruction(neonMoveLower, r, from, 0) }

func (a *neon) loadInteger(r byte, from operand) {
	if from.memory {
		a.transfer(arm64Load, 8, r, from)
		return
	}
	a.addImmediate(r, from.base, 0)
}

func (a *neon) storeInteger(r byte, to operand) { a.transfer(arm64Store, 8, r, to) }

func (a *neon) loadAddress(r byte, of operand) {
	if of.scale == 0 {
		a.addImmediate(r, of.base, of.displacement)
		return
	}
	a.addScaled(r, of)
	if of.displacement != 0 {
		a.addImmediate(r, r, of.displacement)
	}
}

func (a *neon) andInteger(r, from byte, mask int) {
	if mask == 0 {
		a.setInteger(r, 0)
		return
	}
	// The immediate is a run of ones at the bottom, rotated right.
	ones, rotation := bits.OnesCount64(uint64(mask)), -bits.TrailingZeros64(uint64(mask))&63
	a.instruction(arm64AndImmediate|uint32(rotation<<16|(ones-1)<<10), r, from, 0)
}

func (a *neon) jump(when condition, x, y byte) (aim func(target int)) {
	a.instruction(arm64Compare, 0, x, y)
	from, branch := len(a.code), [...]uint32{ifEqual: arm64BranchEqual, ifLess: arm64BranchLess}[when]
	a.word(branch)
	return func(target int) {
		a.patch(from, branch|a.distance(from, target, 19)<<5)
	}
}

func (a *neon) call(target int) {
	a.loadInteger(savedLinkRegister, register(linkRegister))
	a.word(arm64BranchAndLink | a.distance(len(a.code), target, 26))
	a.loadInteger(linkRegister, register(savedLinkRegister))
}

// distance returns the count of instructions from a branch to its target, in a field of so many bits.
func (a *neon) distance(from, target, field int) uint32 {
	count, reach := (target-from)/4, 1<<(field-1)
	if count < -reach || count >= reach {
		a.err = errors.New("the code is too long for a branch")
	}
	return uint32(count & (2*reach - 1))
}

// align stops at 16 bytes, because the padding before a loop is executed, four bytes at a time.
func (a *neon) align() {
	for len(a.code)%16 != 0 {
		a.word(arm64NoOperation)
	}
}

func (a *neon) leave() { a.word(arm64Return) }
