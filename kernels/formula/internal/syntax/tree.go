// Package syntax reads a formula into a tree in which every name is resolved.
package syntax

import (
	"fmt"
	"slices"
)

// The limits on a formula's text.
const (
	MaxLength     = 1 << 18 // bytes
	MaxNesting    = 200     // brackets, signs and powers inside one another
	MaxLets       = 1000    // in one problem
	MaxLetIndices = 3
	MaxIndices    = 6 // sums, products and families inside one another
)

// Kind says what an Expr is.
type Kind uint8

// The kinds of expression.
const (
	Number   Kind = iota // Value
	Size                 // n
	Index                // the index in Slot
	Variable             // the element Args of Block, or without one x[Args[0]]
	Element              // Name[Args[0]], from the data
	Entry                // Matrix[Args[0], Args[1]]
	Use                  // Let, with Args for its indices
	Call                 // the operator or function Name on one or two Args; a minus sign is "neg"
	If                   // Args[1] where Args[0], which is 0 or 1, is 1, and Args[2] elsewhere
	Sum                  // Args[2] added for the index in Slot from Args[0] to Args[1]
	Product              // like Sum
)

// Span is a range of bytes in the text.
type Span struct{ Start, End int }

// Expr is a node of the tree.
type Expr struct {
	Span
	Kind  Kind
	Name  string
	Value float64
	Slot  int // of an index: how many other indices are in scope where it is introduced
	Args  []*Expr

	Block  *Block
	Matrix *Matrix
	Let    *Let

	Free   uint8 // bit s is set when the value depends on the index in slot s
	Varies bool  // the value depends on x
	Loops  bool  // there is a sum or product inside
}

// With returns a copy of e that has other arguments.
func (e *Expr) With(args ...*Expr) *Expr {
	c := &Expr{Span: e.Span, Kind: e.Kind, Name: e.Name, Slot: e.Slot, Args: args, Block: e.Block, Matrix: e.Matrix, Let: e.Let}
	c.Varies = c.Kind == Variable || c.Kind == Use && c.Let.Body.Varies
	c.Loops = c.Kind == Sum || c.Kind == Product || c.Kind == Use && c.Let.Body.Loops
	for _, arg := range args {
		c.Free |= arg.Free
		c.Varies = c.Varies || arg.Varies
		c.Loops = c.Loops || arg.Loops
	}
	if c.Kind == Sum || c.Kind == Product {
		c.Free &^= 1 << c.Slot
	}
	return c
}

// Apply returns the operator or function of that name on args.
func Apply(name string, at Span, args ...*Expr) *Expr {
	return (&Expr{Span: at, Kind: Call, Name: name}).With(args...)
}

// Range is the values of an index.
type Range struct {
	Index    string
	From, To *Expr
}

// Formula is an expression, alone or repeated over ranges.
type Formula struct {
	Body *Expr
	// Family holds the ranges, outermost first. Their indices take the first slots.
	Family []Range
	// An inequality keeps Body between Lower and Upper, of which one may be nil. In an equation both are.
	Lower, Upper *Expr
	Relation     int  // the offset of an inequality's first sign
	UsesSize     bool // n occurs in the text, or in a let that it uses
}

// Inequality reports whether f is one.
func (f *Formula) Inequality() bool { return f.Lower != nil || f.Upper != nil }

// SumOfSquares returns the sum of the squares of f's members.
func (f *Formula) SumOfSquares() *Expr {
	e := Apply("^", f.Body.Span, f.Body, &Expr{Kind: Number, Value: 2})
	return reduce(Sum, f.Body.Span, f.Family, 0, e)
}

// reduce returns the sums or products of body over the ranges, whose indices take the slots from first on.
func reduce(kind Kind, at Span, ranges []Range, first int, body *Expr) *Expr {
	for k, r := range slices.Backward(ranges) {
		body = (&Expr{Span: at, Kind: kind, Name: r.Index, Slot: first + k}).With(r.From, r.To, body)
	}
	return body
}

// Error is a mistake at a place in the text.
type Error struct {
	Offset int
	Cause  string
	Let    *Let // whose text holds the place, if not the formula's own
}

// Fail abandons the work on a formula, up to the nearest Catch.
func Fail(offset int, format string, args ...any) {
	panic(&Error{Offset: offset, Cause: fmt.Sprintf(format, args...)})
}

// Catch runs work and returns the mistake at which it called Fail, or nil.
func Catch(work func()) (mistake *Error) {
	defer func() {
		if r := recover(); r != nil {
			var ok bool
			if mistake, ok = r.(*Error); !ok {
				panic(r)
			}
		}
	}()
	work()
	return nil
}
