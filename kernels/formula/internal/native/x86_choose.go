package native

import "math"

// The instructions from which x86 makes the operations that it lacks.
const (
	lesserOrSecond = firstPrivateOpcode + iota // a if a < b, and else b

	// AVX2 moves lanes within each half of a register, or whole halves.
	unpackLower // the lower lane of a, then of b, in each half
	unpackUpper
	oddThenEven  // the upper lane of a, then the lower of b, in each half
	lowerHalves  // of a, then of b
	middleHalves // the upper half of a, then the lower of b
	upperHalves
	swapMiddle // b, with its two middle lanes exchanged

	// AVX-512 moves them freely.
	alignLast // shiftIn(b, a)
	pickLanes // of a and then b, those that the result's register lists
	pickInto  // of the result's register and then b, those that a lists
)

func (x *x86) choose(k builder, op opcode, a, b Value) Value {
	sign := func() Value { return k.Number(math.Copysign(0, -1)) }
	switch op {
	case minimum: // both orders, for NaN and zeros of either sign
		return k.instruction(or, k.instruction(lesserOrSecond, a, b), k.instruction(lesserOrSecond, b, a))
	case maximum:
		return k.compute(negate, 0, k.compute(minimum, k.compute(negate, 0, a), k.compute(negate, 0, b)))
	case negate:
		return k.instruction(xor, b, sign())
	case absolute:
		return k.instruction(andNot, sign(), b)
	}
	return k.instruction(op, a, b)
}

func (x *x86) shuffle(k *Kernel, op opcode, a, b Value) Value {
	switch {
	case x.width == 8:
		return shuffleAVX512(k, op, a, b)
	case x.width == 4:
		return shuffleAVX2(k, op, a, b)
	case op == shiftIn:
		return k.instruction(oddThenEven, a, b)
	case op == evenLanes || op == zipLower:
		return k.instruction(unpackLower, a, b)
	}
	return k.instruction(unpackUpper, a, b)
}

func shuffleAVX2(k *Kernel, op opcode, a, b Value) Value {
	switch op {
	case shiftIn:
		return k.instruction(oddThenEven, k.instruction(middleHalves, a, b), b)
	case evenLanes:
		return k.instruction(swapMiddle, 0, k.instruction(unpackLower, a, b))
	case oddLanes:
		return k.instruction(swapMiddle, 0, k.instruction(unpackUpper, a, b))
	case zipLower:
		return k.instruction(lowerHalves, k.instruction(unpackLower, a, b), k.instruction(unpackUpper, a, b))
	}
	return k.instruction(upperHalves, k.instruction(unpackLower, a, b), k.instruction(unpackUpper, a, b))
}

func shuffleAVX512(k *Kernel, op opcode, a, b Value) Value {
	var order [8]uint64
	switch op {
	case shiftIn:
		return k.instruction(alignLast, b, a)
	case evenLanes:
		order = [8]uint64{0, 2, 4, 6, 8, 10, 12, 14}
	case oddLanes:
		order = [8]uint64{1, 3, 5, 7, 9, 11, 13, 15}
	case zipLower:
		order = [8]uint64{0, 8, 1, 9, 2, 10, 3, 11}
	default:
		order = [8]uint64{4, 12, 5, 13, 6, 14, 7, 15}
	}
	return k.shared(operation{kind: permute, code: pickInto, a: a, b: b, c: k.literal(order)})
}
