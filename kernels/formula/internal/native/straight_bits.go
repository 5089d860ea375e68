package native

import "math"

// A BitOp is an operation on the bits of each lane.
type BitOp opcode

// The operations of [Straight.Bits].
const (
	And     = BitOp(and)
	AndNot  = BitOp(andNot) // ^a & b
	Or      = BitOp(or)
	Xor     = BitOp(xor)
	AtMost  = BitOp(lessOrEqual) // all ones where the numbers a ≤ b, and else zero
	AddBits = BitOp(addBits)
)

// Bits returns op(a, b).
func (s *Straight) Bits(lanes int, op BitOp, a, b Value) Value {
	return onLanes{s, lanes}.instruction(opcode(op), a, b)
}

// Shift returns the bits of a moved to the left, or by a negative count to the right. Zeros come in.
func (s *Straight) Shift(lanes int, a Value, count int) Value {
	l := onLanes{s, lanes}
	op, operand := s.set.shift(count)
	return l.instruction(op, a, l.Number(math.Float64frombits(uint64(operand))))
}
