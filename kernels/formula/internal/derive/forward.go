package derive

import "github.com/optsweep/optsweep/kernels/formula/internal/ir"

type forwarder struct {
	rules
	tangents companions
	known    map[*ir.Node]*ir.Node
}

// Directional returns steps that add to change the derivative of out, which steps add to, as x moves along v.
func Directional(g *ir.Graph, steps []ir.Step, x, v, out, change *ir.Array) []ir.Step {
	f := &forwarder{rules: rules{g}, tangents: companions{x: v, out: change}, known: map[*ir.Node]*ir.Node{}}
	all := make([]ir.Step, 0, 2*len(steps))
	for _, step := range steps {
		all = append(all, step)
		tangent := f.tangent(step.Value)
		if tangent == nil {
			continue
		}
		if step.Action == ir.Multiply {
			step.Action, tangent = ir.Accumulate, f.times(tangent, g.Unary(ir.Others, step.Value))
		}
		step.Target, step.Value = f.tangents.target(g, step.Target, tangent), tangent
		all = append(all, step)
	}
	return ir.Needed(all, change)
}

func (f *forwarder) tangent(e *ir.Node) *ir.Node {
	if e == nil || !e.Varies {
		return nil
	}
	t, known := f.known[e]
	switch {
	case known:
		return t
	case e.Reads():
		t = f.tangents.read(f.Graph, e)
	case e.Op == ir.Others:
		if t = f.tangent(e.A); t != nil {
			t = f.Binary(ir.OthersChange, e.A, t)
		}
	default:
		t = f.plus(f.chain(e, false, f.tangent(e.A)), f.chain(e, true, f.tangent(e.B)))
	}
	f.known[e] = t
	return t
}
