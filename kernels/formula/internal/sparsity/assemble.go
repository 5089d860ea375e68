package sparsity

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/derive"
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// maxDifferentiated bounds the nodes that Assemble differentiates. Each step of a long term repeats most of them.
const maxDifferentiated = 100_000

// Separable reports whether sums and products enter the model only linearly, unless they are products of a dense matrix
// with x. Its Hessian is then a weighted sum of the small Hessians of its terms, in x and those products.
func (c *Curvature) Separable() bool {
	inner := func(e *ir.Node) bool { return e.Array != c.supports.x && c.supports.linear[e.Array] == nil }
	return !slices.ContainsFunc(c.couplings, func(k coupling) bool {
		return slices.ContainsFunc(k.left, inner) || slices.ContainsFunc(k.right, inner)
	})
}

// HasProducts reports whether the model multiplies x by a dense matrix.
func (c *Curvature) HasProducts() bool { return len(c.supports.linear) > 0 }

// part is a second derivative of a step's term at each point of its domain.
type part struct {
	domain      *ir.Domain
	row, column *ir.Node // elements of x or of a product
	value       *ir.Node
}

// assembler writes the steps that add parts to the entries of a Hessian.
type assembler struct {
	*ir.Graph
	*Pattern
	linear  map[*ir.Array]*linear
	entries *ir.Array
	steps   []ir.Step
	last    []ir.Step // follow all the steps of the gradient, whose arrays they read
}

// Assemble returns steps that add to entries the values of a Separable model's Hessian, term by term, given the steps
// that add its gradient to grad. It gives up if that takes more than budget additions, or the terms are very long.
func (c *Curvature) Assemble(g *ir.Graph, gradient []ir.Step, p *Pattern, grad, entries *ir.Array, budget int) ([]ir.Step, bool) {
	a := &assembler{Graph: g, Pattern: p, linear: c.supports.linear, entries: entries}
	for _, z := range a.linear {
		budget += 4 * z.step.Domain.Count()
	}
	var direct []part
	var blocks []*block
	nodes, fits := 0, true
	for _, step := range gradient {
		row := step.Target
		if row.Array != grad {
			a.steps = append(a.steps, step)
			if a.linear[row.Array.Primal] == nil {
				continue
			}
			row = g.Beside(row, row.Array.Primal)
		}
		derive.Partials(g, step.Value, func(column, partial *ir.Node) {
			k := part{step.Domain, row, column, partial}
			switch left, right := a.linear[row.Array], a.linear[column.Array]; {
			case column.Array != c.supports.x && right == nil:
			case left == nil && right == nil && row.Uniform && column.Uniform && c.HasProducts():
				a.addToOne(k)
			case left == nil && right == nil:
				direct = append(direct, k)
				budget -= step.Domain.Count()
			default:
				fits = fits && left.spans(step.Domain) && right.spans(step.Domain)
				blocks = a.gather(blocks, k)
			}
		})
		nodes += len(ir.Varying(step.Value))
		if budget < 0 || nodes > maxDifferentiated || !fits || len(blocks) > maxBlocks {
			return nil, false
		}
	}
	for _, b := range blocks {
		budget -= a.tableSize(b)
	}
	if budget < 0 {
		return nil, false
	}
	for _, k := range direct {
		a.place(k.domain, k.value, a.places(k.domain, k.row.Element, k.column.Element))
	}
	for _, b := range blocks {
		a.addBlock(b)
	}
	return ir.Needed(append(a.steps, a.last...), entries), true
}

// addToOne adds a part whose terms all go to one entry, as those of a regression's intercept do.
func (a *assembler) addToOne(k part) {
	var anywhere ir.Point
	if place := a.find(k.row.Element(&anywhere), k.column.Element(&anywhere)); place >= 0 {
		target := a.Load(a.entries, ir.Affine{Const: place})
		a.last = append(a.last, ir.Step{Action: ir.Accumulate, Domain: k.domain, Target: target, Value: k.value})
	}
}

// places returns the entry that each point of d adds to, or nil if none lies in the lower triangle.
func (a *assembler) places(d *ir.Domain, row, column func(*ir.Point) int) []int32 {
	places := make([]int32, 0, d.Count())
	d.Points(func(at *ir.Point) {
		place := -1
		if i, j := row(at), column(at); j <= i {
			place = a.find(i, j)
		}
		places = append(places, int32(place))
	})
	if slices.Max(places) < 0 {
		return nil
	}
	return places
}

func (a *assembler) place(d *ir.Domain, value *ir.Node, places []int32) {
	if places != nil {
		a.steps = append(a.steps, ir.Step{Action: ir.Place, Domain: d, Target: a.Load(a.entries, ir.Affine{}), Value: value, Places: places})
	}
}
