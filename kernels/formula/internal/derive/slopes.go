package derive

import (
	"math"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// slope returns the partial derivative of a special function in its first or second operand.
func (r rules) slope(e *ir.Node, second bool) *ir.Node {
	a, b, one := e.A, e.B, r.Const(1)
	square := func(e *ir.Node) *ir.Node { return r.Binary(ir.Pow, e, r.Const(2)) }
	switch e.Op {
	case ir.Mod:
		if second { // mod(a, b) = a - k·b, and k is found from the result, which a/b rounded might not match
			k := r.Unary(ir.Floor, r.Binary(ir.Add, r.Binary(ir.Div, r.Binary(ir.Sub, a, e), b), r.Const(0.5)))
			return r.Unary(ir.Neg, k)
		}
		return one
	case ir.Atan2:
		across := b
		if second {
			across = r.Unary(ir.Neg, a)
		}
		return r.Binary(ir.Div, across, r.Binary(ir.Add, square(a), square(b)))
	case ir.Expm1:
		return r.Unary(ir.Exp, a)
	case ir.Log1p:
		return r.Binary(ir.Div, one, r.Binary(ir.Add, one, a))
	case ir.Log10:
		return r.Binary(ir.Div, r.Const(math.Log10E), a)
	case ir.Asin:
		return r.Binary(ir.Div, one, r.complement(a))
	case ir.Acos:
		return r.Binary(ir.Div, r.Const(-1), r.complement(a))
	case ir.Sinh:
		return r.Unary(ir.Cosh, a)
	case ir.Cosh:
		return r.Unary(ir.Sinh, a)
	case ir.Erf:
		return r.Binary(ir.Mul, r.Const(2/math.SqrtPi), r.Unary(ir.Exp, r.Unary(ir.Neg, square(a))))
	case ir.Softplus:
		return r.Unary(ir.Logistic, a)
	case ir.Logistic:
		return r.Unary(ir.LogisticSlope, a)
	case ir.Lgamma:
		return r.Unary(ir.Digamma, a)
	case ir.Digamma:
		return r.Unary(ir.Trigamma, a)
	}
	panic("formula: no rule for an operation")
}

// complement returns √(1 - a²), in a form that does not cancel near |a| = 1.
func (r rules) complement(a *ir.Node) *ir.Node {
	one := r.Const(1)
	return r.Unary(ir.Sqrt, r.Binary(ir.Mul, r.Binary(ir.Sub, one, a), r.Binary(ir.Add, one, a)))
}
