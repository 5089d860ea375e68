package sparsity

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/derive"
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// addOuter adds a block as the outer products of the gradients of its row and its column, one for each point.
func (a *assembler) addOuter(b *part, weights *ir.Node) {
	o := &ir.OuterProducts{Weights: weights.Array, Sum: ir.SparseRows{Start: a.RowStart, Columns: a.Columns, Values: a.entries}}
	// The step's value only names the arrays that it reads.
	reads := weights
	for k, e := range [2]*ir.Node{b.row, b.column} {
		side := &o.Sides[k]
		side.Elements = make([]int32, 0, b.domain.Count())
		b.domain.Points(func(p *ir.Point) { side.Elements = append(side.Elements, int32(e.Element(p))) })
		if a.sums[e.Array] {
			side.Jacobian = a.jacobian(e.Array)
			reads = a.Binary(ir.Add, reads, a.Load(side.Jacobian.Values, ir.Affine{}))
		}
	}
	a.steps = append(a.steps, ir.Step{Action: ir.Outer, Target: a.Load(a.entries, ir.Affine{}), Value: reads, Outer: o})
}

// jacobian returns the Jacobian of a sum, and adds the steps that compute it if this is its first use.
func (a *assembler) jacobian(sum *ir.Array) *ir.SparseRows {
	if j := a.jacobians[sum]; j != nil {
		return j
	}
	step, values := a.supports.writers[sum], a.NewArray(ir.Array{Varies: true})
	rows := Rows{Depth: step.Domain.Depth() - 1}
	derive.Partials(a.Graph, step.Value, func(element, partial *ir.Node) {
		rows.Steps = append(rows.Steps, ir.Step{Action: ir.Accumulate, Domain: step.Domain, Target: a.Beside(element, values), Value: partial})
	})
	p, steps := Jacobian([]Rows{rows}, sum.Len, values, a.Checkpoint)
	values.Len = len(p.Columns)
	a.steps = append(a.steps, steps...)
	a.jacobians[sum] = &ir.SparseRows{Start: p.RowStart, Columns: p.Columns, Values: values}
	return a.jacobians[sum]
}
