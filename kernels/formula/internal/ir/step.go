package ir

// BlockSize is the number of points that are run together. It is part of the order of summation, and so of the results.
const BlockSize = 512

// Action is what a Step does at each point of its domain.
type Action uint8

// The actions. Before a program runs, an array that steps add to is set to 0 and one that they multiply is set to 1.
const (
	Store      Action = iota // Target = Value
	Accumulate               // Target += Value
	Multiply                 // Target *= Value, where Target is the same along a run
	Place                    // Target.Array[Places[ordinal]] += Value, unless that place is negative
	Slide                    // Target.Array = Window · Value.Array, which is used up; the domain is ignored
	Spread                   // Target.Array = Windowᵀ · Value.Array, which is used up; the domain is ignored
	Gram                     // Target.Array = Sides[0]ᵀ · diag(Value.Array) · Sides[1], row by row; the domain is ignored
	Outer                    // Target.Array += the Outer products; the domain is ignored
)

// Step is one statement of a program. In a list of steps, all that write an array come before any that reads it.
type Step struct {
	Action Action
	Domain *Domain
	Target *Node // a Load or Gather
	Value  *Node
	Window *Window
	Places []int32
	Outer  *OuterProducts
	Sides  *[2]Layout
}

// Model is a formula as steps. Each writes an array of its own, and only the last may write a Bound one.
type Model struct {
	Steps []Step
}

// Result returns the step that stores the formula's value.
func (m *Model) Result() *Step { return &m.Steps[len(m.Steps)-1] }

// Needed returns, in order, the steps that the output depends on.
func Needed(steps []Step, output *Array) []Step {
	needed := map[*Array]bool{output: true}
	seen := map[*Node]bool{}
	var visit func(e *Node)
	visit = func(e *Node) {
		if e != nil && !seen[e] {
			seen[e] = true
			if e.Reads() {
				needed[e.Array] = true
			}
			visit(e.A)
			visit(e.B)
		}
	}
	kept := make([]Step, len(steps))
	first := len(steps)
	for k := len(steps) - 1; k >= 0; k-- {
		if needed[steps[k].Target.Array] {
			visit(steps[k].Value)
			first--
			kept[first] = steps[k]
		}
	}
	return kept[first:]
}
