// Package decode runs a SIF file's cards and returns the problem that they describe, in SIF's own terms:
//
//	group = G(Σ a·x + Σ w·element − b)/scale,
//
// where f is the sum of the objective's groups and ½x'Qx, and every other group is a constraint.
package decode

import (
	"fmt"

	"github.com/optsweep/optsweep/internal/sif/internal/fortran"
)

// The limits on a file at one choice of its parameters.
const (
	MaxBytes = 64 << 20    // of text
	maxSteps = 200_000_000 // cards that are run, with loops written out
	maxNames = 10_000_000  // variables, groups, elements or real parameters: of each
	maxTerms = 30_000_000  // linear, quadratic and element terms, and the elements' arguments
	maxLoops = 16          // inside one another
	maxSlots = 500         // variables or parameters of one type
)

// Problem is a decoded file.
type Problem struct {
	// Variables are in the order of their first mention, and Groups likewise.
	Variables           Names
	Start, Lower, Upper []float64

	GroupNames Names
	Groups     []Group
	// Terms is in the order of the cards. An entry of Q is an element of the type Product, in a last group of its own.
	Terms    []Term
	Elements []Element
	// Arguments holds the variables of all elements, and Parameters the parameters of all elements and groups.
	Arguments  []int32
	Parameters []float64
}

// Group is a term of f, or a row of c.
type Group struct {
	Kind            byte  // 'N' in f; 'E', 'G' or 'L' in c
	Type            *Type // nil for the identity
	Parameters      int32 // where its own begin
	Constant, Scale float64
	// Lower and Upper are the range of a constraint.
	Lower, Upper float64
}

// Term is Weight times a variable or an element, in a group.
type Term struct {
	Weight float64
	Group  int32
	Index  int32 // of the variable or the element
	// Origin tells apart the places in the file that make terms. Those from one place in a loop tend to be regular.
	Origin int32
	Linear bool
}

// Element is a nonlinear function of a few variables.
type Element struct {
	Type                  *Type
	Arguments, Parameters int32 // where its own begin
	line                  int32
}

// Type is an element function, or a group function of one variable.
type Type struct {
	Name                  string
	Line                  int
	Variables, Parameters []string
	Value                 *fortran.Expr

	internals []string
}

// Product is the type of an entry of Q.
var Product = &Type{
	Name: "product", Variables: []string{"X", "Y"},
	Value: fortran.Apply("*", &fortran.Expr{Kind: fortran.Variable}, &fortran.Expr{Kind: fortran.Variable, Slot: 1}),
}

// Error is a mistake at a line of the file, counted from 1.
type Error struct {
	Line  int
	Cause string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }

// fail abandons the file, up to catch.
func fail(line int, format string, args ...any) {
	panic(&Error{Line: line, Cause: fmt.Sprintf(format, args...)})
}

// catch, when deferred, turns a call of fail into an error.
func catch(err *error) {
	if r := recover(); r != nil {
		mistake, ok := r.(*Error)
		if !ok {
			panic(r)
		}
		*err = mistake
	}
}

// Decode returns the problem in text. The values replace those of the cards marked $-PARAMETER that have their
// names. Every error is an *Error.
func Decode(text string, values map[string]float64) (p *Problem, err error) {
	defer catch(&err)
	lines := newScanner(text)
	d := newDecoder(values)
	d.readData(lines)
	d.readFunctions(lines)
	d.finish()
	return &d.Problem, nil
}
