// Package derive differentiates steps into more steps: gradients by reverse mode and directional derivatives by
// forward mode, as in Griewank and Walther, Evaluating Derivatives (2008). Forward over reverse gives
// Hessian-vector products.
package derive

import "github.com/optsweep/optsweep/kernels/formula/internal/ir"

// rules builds derivatives, in which nil is a zero that holds everywhere.
type rules struct{ *ir.Graph }

// chain returns w times the partial derivative of the elementwise node e in its first or second operand.
func (r rules) chain(e *ir.Node, second bool, w *ir.Node) *ir.Node {
	if w == nil {
		return nil
	}
	a, b, one := e.A, e.B, r.Const(1)
	switch e.Op {
	case ir.Add:
		return w
	case ir.Sub:
		if second {
			return r.Unary(ir.Neg, w)
		}
		return w
	case ir.Neg:
		return r.Unary(ir.Neg, w)
	case ir.Mul:
		if second {
			return r.times(w, a)
		}
		return r.times(w, b)
	case ir.Div:
		if second {
			return r.Unary(ir.Neg, r.times(r.over(w, b), e))
		}
		return r.over(w, b)
	case ir.Power:
		return r.times(r.times(w, r.Const(e.Value)), r.Binary(ir.Pow, a, r.Const(e.Value-1)))
	case ir.Pow:
		return r.times(w, r.powSlope(e, second))
	case ir.Min, ir.Max:
		return r.Binary(ir.Gate, r.taken(e, second), w)
	case ir.Gate:
		if second {
			return r.Binary(ir.Gate, a, w)
		}
		return r.Binary(ir.Gate, w, b)
	case ir.Abs:
		return r.times(w, r.Unary(ir.Sign, a))
	case ir.Sqrt:
		return r.over(r.times(w, r.Const(0.5)), e)
	case ir.Exp:
		return r.times(w, e)
	case ir.Log:
		return r.over(w, a)
	case ir.Sin:
		return r.times(w, r.Unary(ir.Cos, a))
	case ir.Cos:
		return r.Unary(ir.Neg, r.times(w, r.Unary(ir.Sin, a)))
	case ir.Tan:
		return r.times(w, r.Binary(ir.Add, one, r.Binary(ir.Mul, e, e)))
	case ir.Atan:
		return r.over(w, r.Binary(ir.Add, one, r.Binary(ir.Mul, a, a)))
	case ir.Tanh:
		return r.times(w, r.Binary(ir.Sub, one, r.Binary(ir.Mul, e, e)))
	case ir.AtMost, ir.Less, ir.Equal, ir.Sign, ir.Floor:
		return nil
	}
	return r.times(w, r.slope(e, second))
}

// powSlope returns a partial derivative of a^b. At a = 0, a^0 has slope 0 in a, and 0^b has slope 0 in b.
func (r rules) powSlope(e *ir.Node, second bool) *ir.Node {
	a, b := e.A, e.B
	switch {
	case second:
		return r.Binary(ir.Gate, e, r.Unary(ir.Log, a))
	case b.Varies:
		return r.Binary(ir.Gate, b, r.Binary(ir.Pow, a, r.Binary(ir.Sub, b, r.Const(1))))
	}
	lowered := r.Binary(ir.Sub, b, r.Unary(ir.Abs, r.Unary(ir.Sign, b))) // b-1, but 0 for 0
	return r.Binary(ir.Mul, b, r.Binary(ir.Pow, a, lowered))
}

// taken returns 1 where a min or max takes that operand, and 0 elsewhere. A tie goes to the first.
func (r rules) taken(e *ir.Node, second bool) *ir.Node {
	first := r.Binary(ir.AtMost, e.A, e.B)
	if e.Op == ir.Max {
		first = r.Binary(ir.AtMost, e.B, e.A)
	}
	if second {
		return r.Binary(ir.Sub, r.Const(1), first)
	}
	return first
}

// times returns w·slope. Signs and constants move outwards, where they fold or join an addition for free.
func (r rules) times(w, slope *ir.Node) *ir.Node {
	switch {
	case w.Gated && slope.Op != ir.Const:
		return r.Binary(ir.Gate, w, slope)
	case w.Op == ir.Neg:
		return r.Unary(ir.Neg, r.times(w.A, slope))
	case w.Op == ir.Mul && w.A.Op == ir.Const:
		if slope.Op != ir.Const {
			return r.Binary(ir.Mul, w.A, r.times(w.B, slope))
		}
		if product := w.A.Value * slope.Value; moderate(product) {
			return r.Binary(ir.Mul, r.Const(product), w.B)
		}
	}
	return r.Binary(ir.Mul, w, slope)
}

// moderate reports whether a folded constant is far from overflow and underflow.
func moderate(c float64) bool { return max(c, -c) > 1e-100 && max(c, -c) < 1e100 }

func (r rules) over(w, divisor *ir.Node) *ir.Node {
	if w.Gated {
		return r.times(w, r.Binary(ir.Div, r.Const(1), divisor))
	}
	return r.Binary(ir.Div, w, divisor)
}

func (r rules) plus(a, b *ir.Node) *ir.Node {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return r.Binary(ir.Add, a, b)
}

// companions maps arrays to those that hold their derivatives.
type companions map[*ir.Array]*ir.Array

// target returns the place where value, a derivative, is written for the element e.
func (c companions) target(g *ir.Graph, e, value *ir.Node) *ir.Node {
	array := c[e.Array]
	if array == nil {
		array = g.NewArray(ir.Array{Len: e.Array.Len, Varies: true, Primal: e.Array})
		c[e.Array] = array
	}
	array.Gated = array.Gated || value.Gated
	return g.Beside(e, array)
}

// read returns the derivative of the element e, or nil.
func (c companions) read(g *ir.Graph, e *ir.Node) *ir.Node {
	if c[e.Array] == nil {
		return nil
	}
	return g.Beside(e, c[e.Array])
}
