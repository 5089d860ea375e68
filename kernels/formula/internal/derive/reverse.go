package derive

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

type reverser struct {
	rules
	steps    []ir.Step
	adjoints companions
	// uniform holds the part of an array's adjoint that is the same for all its elements. Kept as an expression, it
	// lets the derivative of a sum share the sum's own loop whenever the result is linear in that sum.
	uniform map[*ir.Array]*ir.Node
	// owners gives the domain that has one point for each element of a sum's or product's array.
	owners map[*ir.Array]*ir.Domain
}

// Gradient returns the model's steps, and then steps that add to grad the gradient in x of the sum of its results.
func Gradient(g *ir.Graph, m *ir.Model, x, grad *ir.Array) []ir.Step {
	r := &reverser{rules: rules{g}, adjoints: companions{x: grad}}
	r.uniform = map[*ir.Array]*ir.Node{m.Result().Target.Array: g.Const(1)}
	return r.reverse(m)
}

// LagrangianGradient is Gradient for σ·f + λ·c, where the model's steps store f and c.
func LagrangianGradient(g *ir.Graph, m *ir.Model, x, grad, f, sigma, c, lambda *ir.Array) []ir.Step {
	r := &reverser{rules: rules{g}, adjoints: companions{x: grad, f: sigma, c: lambda}, uniform: map[*ir.Array]*ir.Node{}}
	return r.reverse(m)
}

func (r *reverser) reverse(m *ir.Model) []ir.Step {
	g := r.Graph
	r.steps, r.owners = slices.Clone(m.Steps), map[*ir.Array]*ir.Domain{}
	for _, step := range m.Steps {
		if step.Action == ir.Accumulate || step.Action == ir.Multiply {
			r.owners[step.Target.Array] = step.Domain.Parent
		}
	}
	for _, step := range slices.Backward(m.Steps) {
		seed := r.plus(r.uniform[step.Target.Array], r.adjoints.read(g, step.Target))
		switch {
		case seed == nil || !step.Value.Varies:
		case step.Action == ir.Slide:
			target := r.adjoints.target(g, step.Value, seed)
			r.steps = append(r.steps, ir.Step{Action: ir.Spread, Target: target, Value: seed, Window: step.Window})
		case step.Action == ir.Multiply:
			r.propagate(step, r.times(seed, g.Unary(ir.Others, step.Value)))
		default:
			r.propagate(step, seed)
		}
	}
	return r.steps
}

// propagate carries the adjoint of a step's value back to the arrays that it reads.
func (r *reverser) propagate(step ir.Step, seed *ir.Node) {
	r.backward(step.Value, seed, func(element, w *ir.Node) {
		if owner, owned := r.owners[element.Array]; owned && owner == step.Domain && w.Uniform {
			r.uniform[element.Array] = r.plus(r.uniform[element.Array], w)
			return
		}
		target := r.adjoints.target(r.Graph, element, w)
		r.steps = append(r.steps, ir.Step{Action: ir.Accumulate, Domain: step.Domain, Target: target, Value: w})
	})
}

// Partials calls visit with each Load or Gather that value depends on, and the partial derivative in it.
func Partials(g *ir.Graph, value *ir.Node, visit func(element, partial *ir.Node)) {
	rules{g}.backward(value, g.Const(1), visit)
}

// backward is Partials with every derivative multiplied by seed.
func (r rules) backward(value, seed *ir.Node, visit func(element, w *ir.Node)) {
	adjoint := map[*ir.Node]*ir.Node{value: seed}
	for _, e := range slices.Backward(ir.Varying(value)) {
		w := adjoint[e]
		if w == nil {
			continue
		}
		if e.Reads() {
			visit(e, w)
			continue
		}
		if e.A.Varies {
			adjoint[e.A] = r.plus(adjoint[e.A], r.chain(e, false, w))
		}
		if e.B != nil && e.B.Varies {
			adjoint[e.B] = r.plus(adjoint[e.B], r.chain(e, true, w))
		}
	}
}
