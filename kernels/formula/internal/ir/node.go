// Package ir is the form in which formulas are transformed: a list of steps, each of which evaluates an expression
// at every point of a loop nest and stores, adds or multiplies the results into an array. Derivatives are lists of
// steps too, so one machine runs them all.
package ir

import (
	"cmp"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// Op is what a Node computes from its operands A and B.
type Op uint8

// The operations.
const (
	Const  Op = iota // Value
	Index            // At, as a real number
	Load             // Array[At]
	Gather           // Array[A-1]
	Add
	Sub
	Mul
	Div
	Pow
	Min
	Max
	Gate   // A*B, but 0 where A is 0 even if B is not finite: a derivative through a branch not taken
	AtMost // 1 where A ≤ B, else 0
	Neg
	Abs
	Sign
	Floor
	Sqrt
	Exp
	Log
	Sin
	Cos
	Tan
	Atan
	Tanh
	Power        // A to the whole power Value ≥ 2, by repeated squaring
	Others       // the product of A over the other points of the same run
	OthersChange // the change of Others(A) when A changes by B
)

// Node is an expression. Equal expressions of one Graph are the same Node.
type Node struct {
	Op    Op
	A, B  *Node
	Value float64
	Array *Array
	At    *Affine

	ID        int  // greater than those of the operands
	Uniform   bool // the same at every point of a loop
	Varies    bool // depends on the program's inputs
	Gated     bool // may be zero because a branch was not taken
	WholeRuns bool // contains Others or OthersChange
}

// Array is a vector that steps read and write.
type Array struct {
	ID     int
	Len    int
	Data   []float64 // of a data column
	Bound  bool      // the caller supplies the memory for each run
	Varies bool      // depends on the program's inputs
	Gated  bool      // holds derivatives that may be zero because a branch was not taken
}

// Is reports whether e is the constant value.
func (e *Node) Is(value float64) bool { return e.Op == Const && e.Value == value }

// Reads reports whether e is an element of an array.
func (e *Node) Reads() bool { return e.Op == Load || e.Op == Gather }

// Sorted returns the nodes under root, each once, operands first. It leaves out those that keep rejects,
// and what lies only under them.
func Sorted(keep func(*Node) bool, root *Node) []*Node {
	var nodes []*Node
	seen := map[*Node]bool{}
	add := func(e *Node) {
		if e != nil && !seen[e] && keep(e) {
			seen[e] = true
			nodes = append(nodes, e)
		}
	}
	add(root)
	for k := 0; k < len(nodes); k++ {
		add(nodes[k].A)
		add(nodes[k].B)
	}
	slices.SortFunc(nodes, func(a, b *Node) int { return cmp.Compare(a.ID, b.ID) })
	return nodes
}

// Varying returns the nodes under root that depend on the inputs, operands first.
func Varying(root *Node) []*Node { return Sorted(func(e *Node) bool { return e.Varies }, root) }

// Apply returns the result of an elementwise operation, Add to Tanh. A unary one ignores b.
func (op Op) Apply(a, b float64) float64 {
	switch op {
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return float64(a * b)
	case Div:
		return a / b
	case Pow:
		return scalar.Pow(a, b)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Gate:
		if a == 0 {
			return 0
		}
		return float64(a * b)
	case AtMost:
		if a <= b {
			return 1
		}
		return 0
	case Neg:
		return -a
	case Abs:
		return math.Abs(a)
	case Sign:
		if a == 0 || math.IsNaN(a) {
			return a
		}
		return math.Copysign(1, a)
	case Floor:
		return math.Floor(a)
	case Sqrt:
		return math.Sqrt(a)
	case Exp:
		return scalar.Exp(a)
	case Log:
		return scalar.Log(a)
	case Sin:
		return scalar.Sin(a)
	case Cos:
		return scalar.Cos(a)
	case Tan:
		return scalar.Tan(a)
	case Atan:
		return scalar.Atan(a)
	case Tanh:
		return scalar.Tanh(a)
	}
	panic("formula: not an elementwise operation")
}

// raise returns a^k with the multiplications of Graph.Expand.
func raise(a float64, k int) float64 {
	switch {
	case k == 1:
		return a
	case k%2 == 1:
		return float64(raise(a, k-1) * a)
	}
	half := raise(a, k/2)
	return float64(half * half)
}

// Eval returns the value at p of a subscript or a bound, whose own subscripts are in range.
func (e *Node) Eval(p *Point) float64 {
	switch e.Op {
	case Const:
		return e.Value
	case Index:
		return float64(e.At.Eval(p))
	case Load, Gather:
		return e.Array.Data[e.Element(p)]
	case Power:
		return raise(e.A.Eval(p), int(e.Value))
	}
	if e.B == nil {
		return e.Op.Apply(e.A.Eval(p), 0)
	}
	return e.Op.Apply(e.A.Eval(p), e.B.Eval(p))
}

// Whole is Eval for an expression known to be a whole number, up to rounding.
func (e *Node) Whole(p *Point) int {
	if e.Op == Index {
		return e.At.Eval(p)
	}
	return int(math.Round(e.Eval(p)))
}

// Element returns which element of its array, counted from 0, a Load or Gather names at p.
func (e *Node) Element(p *Point) int {
	if e.Op == Load {
		return e.At.Eval(p)
	}
	return e.A.Whole(p) - 1
}
