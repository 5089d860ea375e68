// Package syntax reads a formula into a tree in which every name is resolved.
package syntax

import "fmt"

// The limits on a formula's text.
const (
	MaxLength  = 1 << 18 // bytes
	MaxNesting = 200     // brackets, signs and powers inside one another
	MaxIndices = 6       // sums, products and families inside one another
)

// Kind says what an Expr is.
type Kind uint8

// The kinds of expression.
const (
	Number   Kind = iota // Value
	Size                 // n
	Index                // the index in Slot
	Variable             // x[Args[0]]
	Element              // Name[Args[0]], from the data
	Call                 // the operator or function Name on one or two Args; a minus sign is "neg"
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

	Free   uint8 // bit s is set when the value depends on the index in slot s
	Varies bool  // the value depends on x
	Loops  bool  // there is a sum or product inside
}

// With returns a copy of e that has other arguments.
func (e *Expr) With(args ...*Expr) *Expr {
	c := &Expr{Span: e.Span, Kind: e.Kind, Name: e.Name, Slot: e.Slot, Args: args}
	c.Varies = c.Kind == Variable
	c.Loops = c.Kind == Sum || c.Kind == Product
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

// Formula is an expression, alone or repeated over a range.
type Formula struct {
	Body *Expr
	// A family has the index called Index in slot 0, from From to To. Otherwise From is nil.
	Index    string
	From, To *Expr
	UsesSize bool // n occurs in the text
}

// Error is a mistake at a place in the text.
type Error struct {
	Offset int
	Cause  string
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
