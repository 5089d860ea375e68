package machine

import "github.com/optsweep/optsweep/kernels/formula/internal/ir"

// costly reports whether an operation takes many times as long as a multiplication, or a gather.
func costly(op ir.Op) bool { return op == ir.Pow || op > ir.Sqrt && op < ir.Power }

// A use is a costly function of one element of an input, such as sin(2*x[a[i]]), in a loop.
type use struct {
	domain   *ir.Domain
	function *ir.Node
}

// sharing is the uses of one function of the elements of one input.
type sharing struct {
	input     *ir.Array
	uses      []use
	points    int
	scattered bool // some use is a gather, or in a nest
}

// shareFunctions finds the costly functions that the steps take of the same elements again and again, through gathers
// or in nests. It returns steps that work each out once for the whole input, and the given ones rewritten to read
// those values. No result changes.
func (m *Machine) shareFunctions(steps []ir.Step) (first, rest []ir.Step) {
	g, written := m.graph, writtenArrays(steps)
	leaves := soleLeaves{}
	byFunction, seen := map[*ir.Node]*sharing{}, map[use]bool{}
	var functions []*ir.Node // of the element at the index of a plain loop
	for _, step := range steps {
		if step.Domain.Count() <= short || isProduct(step) {
			continue
		}
		var visit func(e *ir.Node)
		visit = func(e *ir.Node) {
			if e == nil || !e.Varies || e.Uniform || e.Reads() || seen[use{step.Domain, e}] {
				return
			}
			seen[use{step.Domain, e}] = true
			leaf := leaves.of(e)
			if !costly(e.Op) || leaf == nil || written[leaf.Array] {
				visit(e.A)
				visit(e.B)
				return
			}
			function := g.Substitute(e, map[*ir.Node]*ir.Node{leaf: g.Load(leaf.Array, ir.Affine{Depth: 1})})
			s := byFunction[function]
			if s == nil {
				s = &sharing{input: leaf.Array}
				byFunction[function], functions = s, append(functions, function)
			}
			s.uses, s.points = append(s.uses, use{step.Domain, e}), s.points+step.Domain.Count()
			s.scattered = s.scattered || leaf.Op == ir.Gather || step.Domain.Depth() > 1
		}
		visit(step.Value)
	}
	replacements := map[*ir.Domain]map[*ir.Node]*ir.Node{}
	for _, function := range functions {
		s := byFunction[function]
		if !s.scattered || s.points < 2*s.input.Len {
			continue
		}
		all, values := g.Domain(nil, g.Const(1), g.Const(float64(s.input.Len))), g.NewArray(ir.Array{Len: s.input.Len, Varies: true})
		first = append(first, ir.Step{Action: ir.Store, Domain: all, Target: g.Load(values, all.Ordinal()), Value: function})
		for _, u := range s.uses {
			if replacements[u.domain] == nil {
				replacements[u.domain] = map[*ir.Node]*ir.Node{}
			}
			replacements[u.domain][u.function] = g.Beside(leaves.of(u.function), values)
		}
	}
	for _, step := range steps {
		if replacements[step.Domain] != nil {
			step.Value = g.Substitute(step.Value, replacements[step.Domain])
		}
		rest = append(rest, step)
	}
	return first, rest
}

func writtenArrays(steps []ir.Step) map[*ir.Array]bool {
	written := map[*ir.Array]bool{}
	for _, step := range steps {
		written[step.Target.Array] = true
	}
	return written
}

// soleLeaves holds, for an expression in constants and one Load or Gather, that one; and else nil.
type soleLeaves map[*ir.Node]*ir.Node

func (known soleLeaves) of(e *ir.Node) *ir.Node {
	if e.Reads() {
		return e
	}
	leaf, found := known[e]
	if found || e.A == nil || e.WholeRuns {
		return leaf
	}
	switch {
	case e.B == nil || e.B.Op == ir.Const:
		leaf = known.of(e.A)
	case e.A.Op == ir.Const || known.of(e.A) == known.of(e.B):
		leaf = known.of(e.B)
	}
	known[e] = leaf
	return leaf
}
