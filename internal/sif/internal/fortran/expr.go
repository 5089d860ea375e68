// Package fortran reads the expressions and assignments that define a SIF file's element and group functions. It
// follows the assignments symbolically, so each function comes out as one expression in its variables and parameters.
package fortran

import "math"

// Type is the Fortran type of a value.
type Type uint8

// The types.
const (
	Real Type = iota
	Integer
	Logical // held as 1 or 0
)

// Kind says what an Expr is.
type Kind uint8

// The kinds of expression.
const (
	Number    Kind = iota // Value
	Variable              // the function's variable number Slot
	Parameter             // the function's parameter number Slot
	Call                  // Name on Args: an operator or a function of kernels/formula, or "neg"
	unset                 // the name Name, which nothing has assigned
)

// Expr is an expression. A temporary that is used twice is one Expr with two parents.
type Expr struct {
	Kind  Kind
	Type  Type
	Name  string
	Value float64
	Slot  int
	Args  []*Expr

	depth   int
	missing string // a name below that has no value
}

// Constant returns a real number.
func Constant(value float64) *Expr { return &Expr{Kind: Number, Value: value} }

// Apply returns an operator or a function on args, as a real value.
func Apply(name string, args ...*Expr) *Expr { return call(Real, name, args...) }

func call(t Type, name string, args ...*Expr) *Expr {
	e := &Expr{Kind: Call, Type: t, Name: name, Args: args}
	for _, arg := range args {
		e.depth = max(e.depth, arg.depth+1)
		if e.missing == "" {
			e.missing = arg.missing
		}
	}
	return e
}

// as returns e with another type, as an assignment converts it.
func as(t Type, e *Expr) *Expr {
	if t == Integer && e.Type == Real {
		return truncated(e)
	}
	if t == e.Type {
		return e
	}
	converted := *e
	converted.Type = t
	return &converted
}

// truncated rounds e towards zero.
func truncated(e *Expr) *Expr {
	if e.Kind == Number {
		return &Expr{Kind: Number, Type: Integer, Value: math.Trunc(e.Value)}
	}
	return call(Integer, "*", Apply("sign", e), Apply("floor", Apply("abs", e)))
}

// commonType is Integer if all the operands are, and else Real.
func commonType(args ...*Expr) Type {
	for _, arg := range args {
		if arg.Type != Integer {
			return Real
		}
	}
	return Integer
}

func negated(e *Expr) *Expr {
	if e.Kind == Number {
		return &Expr{Kind: Number, Type: e.Type, Value: -e.Value}
	}
	return call(e.Type, "neg", e)
}

// arithmetic returns a op b. A quotient of integers is truncated, and so is a power, whose exponent may be negative.
func arithmetic(op string, a, b *Expr) *Expr {
	t := commonType(a, b)
	exact := op != "/" && (op != "^" || b.Kind == Number && b.Value >= 0)
	if t == Integer && !exact {
		return truncated(Apply(op, a, b))
	}
	if op == "*" && t == Real {
		return product(a, b)
	}
	return call(t, op, a, b)
}

// product returns a·b, with neighbouring powers of one base joined: c·x²·x^0.85 is c·x^2.85. That takes fewer
// operations, and has a finite slope at 0, where the product rule would give 0·∞.
func product(a, b *Expr) *Expr {
	base, exponent := asPower(b)
	if other, earlier := asPower(a); other == base {
		return Apply("^", base, Constant(earlier+exponent))
	}
	if a.Name == "*" && a.Kind == Call {
		if other, earlier := asPower(a.Args[1]); other == base {
			return Apply("*", a.Args[0], Apply("^", base, Constant(earlier+exponent)))
		}
	}
	return Apply("*", a, b)
}

// asPower writes e as a base to a small positive exponent, which may be 1.
func asPower(e *Expr) (base *Expr, exponent float64) {
	const most = 8 // two of these are still worked out by multiplication
	if e.Kind == Call && e.Name == "^" && e.Args[1].Kind == Number && e.Args[1].Value > 0 && e.Args[1].Value <= most {
		return e.Args[0], e.Args[1].Value
	}
	return e, 1
}

// choice returns yes where the condition holds, and else no. A branch that is itself a choice on the same condition
// is resolved, and one that nothing has assigned is 0.
func choice(condition, yes, no *Expr) *Expr {
	branch := func(e *Expr, side int) *Expr {
		if e.Kind == Call && e.Name == "if" && e.Args[0] == condition {
			return e.Args[side]
		}
		if e.Kind == unset {
			return &Expr{Kind: Number, Type: e.Type}
		}
		return e
	}
	return call(yes.Type, "if", condition, branch(yes, 1), branch(no, 2))
}

// SquareFactors reports whether e is the square of variable 0 times numbers and parameters, and returns those.
func (e *Expr) SquareFactors() (factors []*Expr, ok bool) {
	const maxFactors = 8
	degree := 0
	pending := []*Expr{e}
	for looked := 0; len(pending) > 0; looked++ {
		next := pending[0]
		pending = pending[1:]
		switch {
		case looked > 2*maxFactors:
			return nil, false
		case next.Kind == Variable:
			degree++
		case next.Kind != Call:
			factors = append(factors, next)
		case next.Name == "*":
			pending = append(pending, next.Args...)
		case next.Name == "^" && next.Args[0].Kind == Variable && next.Args[1].Kind == Number && next.Args[1].Value == 2:
			degree += 2
		default:
			return nil, false
		}
	}
	return factors, degree == 2
}
