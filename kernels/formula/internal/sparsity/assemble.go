package sparsity

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/derive"
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// maxDifferentiated bounds the nodes that Assemble differentiates. Each step of a long term repeats most of them.
const maxDifferentiated = 100_000

// Separable reports whether sums and products enter the model only linearly, so that its Hessian is a weighted sum of
// the small Hessians of its terms.
func (c *Curvature) Separable() bool {
	inner := func(e *ir.Node) bool { return e.Array != c.supports.x }
	return !slices.ContainsFunc(c.couplings, func(k coupling) bool {
		return slices.ContainsFunc(k.left, inner) || slices.ContainsFunc(k.right, inner)
	})
}

// Assemble returns steps that add to entries the values of a Separable model's Hessian, term by term, given the steps
// that add its gradient to grad. It gives up if that takes more than budget additions, or the terms are very long.
func Assemble(g *ir.Graph, gradient []ir.Step, p *Pattern, x, grad, entries *ir.Array, budget int) ([]ir.Step, bool) {
	type part struct {
		domain             *ir.Domain
		row, column, value *ir.Node
	}
	var parts []part
	var steps []ir.Step
	nodes := 0
	for _, step := range gradient {
		if step.Target.Array != grad {
			steps = append(steps, step)
			continue
		}
		derive.Partials(g, step.Value, func(element, partial *ir.Node) {
			if element.Array == x {
				parts = append(parts, part{step.Domain, step.Target, element, partial})
				budget -= step.Domain.Count()
			}
		})
		if nodes += len(ir.Varying(step.Value)); budget < 0 || nodes > maxDifferentiated {
			return nil, false
		}
	}
	for _, part := range parts {
		places := make([]int32, 0, part.domain.Count())
		part.domain.Points(func(at *ir.Point) {
			place := -1
			if row, column := part.row.Element(at), part.column.Element(at); column <= row {
				place = p.find(row, column)
			}
			places = append(places, int32(place))
		})
		if slices.Max(places) >= 0 {
			target := g.Load(entries, ir.Affine{})
			steps = append(steps, ir.Step{Action: ir.Place, Domain: part.domain, Target: target, Value: part.value, Places: places})
		}
	}
	return ir.Needed(steps, entries), true
}
