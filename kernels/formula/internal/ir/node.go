// Package ir is the form in which formulas are transformed: a list of steps, each of which evaluates an expression
// at every point of a loop nest and stores, adds or multiplies the results into an array. Derivatives are lists of
// steps too, so one machine runs them all.
package ir

import (
	"cmp"
	"math"
	"slices"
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
	Matrix bool      // Data holds entries of a matrix
	Primal *Array    // whose derivatives this array holds, if it does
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
