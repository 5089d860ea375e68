package lower

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

// merged turns a sum over d, whose term is just the inner sum that the last step computes, into a single loop. That
// needs a variable with two subscripts, and whole rows of every array, so that each row starts where the one before
// ends. It reports whether it could.
func (l *lowerer) merged(e *syntax.Expr, d *ir.Domain, term *ir.Node) (ir.Step, bool) {
	if d.Depth() != 1 || len(l.steps) == 0 || !l.hasGrid() {
		return ir.Step{}, false
	}
	inner := l.steps[len(l.steps)-1]
	if e.Kind != syntax.Sum || inner.Target != term || inner.Action != ir.Accumulate || inner.Domain.Parent != d || !inner.Domain.Rectangular() {
		return ir.Step{}, false
	}
	g, nest := l.Graph, inner.Domain
	all := g.Domain(nil, g.Const(0), g.Const(float64(nest.Count()-1)))
	moved := map[*ir.Node]*ir.Node{}
	for _, node := range ir.Sorted(func(*ir.Node) bool { return true }, inner.Value) {
		switch {
		case node.Uniform:
			moved[node] = node
		case node.Op == ir.Load:
			at := ir.StridedOver(nest, node)
			if at.Strides[0] != at.Strides[1]*nest.Len(1) {
				return ir.Step{}, false
			}
			moved[node] = g.Load(node.Array, ir.Affine{Const: at.Base, Coef: [ir.MaxDepth]int{at.Strides[1]}})
		case node.Op == ir.Index || node.Op == ir.Gather:
			return ir.Step{}, false
		default:
			moved[node] = g.WithOperands(node, moved[node.A], moved[node.B])
		}
	}
	return ir.Step{Action: ir.Accumulate, Domain: all, Value: moved[inner.Value]}, true
}

func (l *lowerer) hasGrid() bool {
	for _, block := range l.symbols.Blocks {
		if len(block.Shape) == 2 {
			return true
		}
	}
	return false
}
