package native

import (
	"math"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// A builder is code to which operations can be added.
type builder interface {
	Number(value float64) Value
	// compute adds any operation, by way of the instruction set's choose.
	compute(op opcode, a, b Value) Value
	// instruction adds one that the processor has.
	instruction(op opcode, a, b Value) Value
}

// Computes reports whether Apply takes the operation.
func Computes(op ir.Op) bool { return op >= ir.Add && op <= ir.Sqrt && op != ir.Pow }

// apply adds op(a, b) to the code, with the bits of [ir.Op.Apply].
func apply(k builder, op ir.Op, a, b Value) Value {
	switch op {
	case ir.Gate:
		return k.compute(andNot, k.compute(equal, a, k.Number(0)), k.compute(multiply, a, b))
	case ir.AtMost, ir.Less, ir.Equal:
		return k.compute(and, k.compute(opcodes[op], a, b), k.Number(1))
	case ir.Sign:
		signed := k.compute(less, k.Number(0), k.compute(absolute, 0, a))
		unit := k.compute(or, k.compute(and, a, k.Number(math.Copysign(0, -1))), k.Number(1))
		return k.compute(or, k.compute(and, signed, unit), k.compute(andNot, signed, a))
	case ir.Neg, ir.Abs, ir.Floor, ir.Sqrt:
		return k.compute(opcodes[op], 0, a)
	}
	return k.compute(opcodes[op], a, b)
}

var opcodes = [...]opcode{
	ir.Add: add, ir.Sub: subtract, ir.Mul: multiply, ir.Div: divide, ir.Min: minimum, ir.Max: maximum,
	ir.AtMost: lessOrEqual, ir.Less: less, ir.Equal: equal,
	ir.Neg: negate, ir.Abs: absolute, ir.Floor: floor, ir.Sqrt: squareRoot,
}
