package ir

import "math"

// Substitute returns e with some nodes replaced, but not within subscripts. Nothing is folded or reordered, so equal
// values in the new nodes give equal bits. It adds what it works out to the replacements.
func (g *Graph) Substitute(e *Node, replacements map[*Node]*Node) *Node {
	if result := replacements[e]; result != nil || e == nil {
		return result
	}
	if e.Reads() || e.A == nil {
		return e
	}
	a, b := g.Substitute(e.A, replacements), g.Substitute(e.B, replacements)
	replacements[e] = g.node(nodeKey{op: e.Op, a: a, b: b, value: math.Float64bits(e.Value)})
	return replacements[e]
}
