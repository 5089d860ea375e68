package sparsity

import "github.com/optsweep/optsweep/kernels/formula/internal/ir"

// linear is a step z = M·v, where M is a dense matrix of data and v is a stretch of x.
type linear struct {
	ir.Product
	step           ir.Step
	matrix, vector *ir.Node
	support        set // the variables in v
}

func asLinear(step ir.Step, x *ir.Array) *linear {
	p, ok := ir.AsProduct(step)
	if !ok || step.Domain.Depth() != 2 || p.In.Array != x || p.Row != 0 {
		return nil
	}
	z := &linear{Product: p, step: step, matrix: step.Value.A, vector: step.Value.B}
	if z.matrix.Array == x {
		z.matrix, z.vector = z.vector, z.matrix
	}
	for j := range p.Matrix.Cols {
		z.support = z.support.add(span{int32(z.variable(j)), int32(z.variable(j))})
	}
	z.support = z.support.tidy()
	return z
}

// variable returns the element of x that column j of the matrix multiplies, counted from 0.
func (z *linear) variable(j int) int { return z.In.Base + j*z.In.Strides[1] }

// isDense reports whether a block's sums are all linear, with one element for each of its points.
func (a *assembler) isDense(b *part) bool {
	for _, e := range [2]*ir.Node{b.row, b.column} {
		if z := a.linear[e.Array]; a.sums[e.Array] && (z == nil || z.step.Domain.Parent != b.domain) {
			return false
		}
	}
	return true
}

// sides returns, for a block between a product and x, the product and the element of x.
func (a *assembler) sides(b *part) (z *linear, element *ir.Node) {
	if z = a.linear[b.row.Array]; z != nil {
		return z, b.column
	}
	return a.linear[b.column.Array], b.row
}

// densePlaces returns the number of places that a dense block needs.
func (a *assembler) densePlaces(b *part) int {
	z, other := a.sides(b)
	switch right := a.linear[other.Array]; {
	case right != nil:
		return z.Matrix.Cols * right.Matrix.Cols
	case other.Uniform:
		return z.Matrix.Cols
	}
	return z.step.Domain.Count()
}

// addDense adds a block through the matrix kernels.
func (a *assembler) addDense(b *part, weights *ir.Node) {
	z, other := a.sides(b)
	count := func(length int, parent *ir.Domain) *ir.Domain {
		return a.Domain(parent, a.Const(0), a.Const(float64(length-1)))
	}
	// between returns the places of the block's entries, given their variables on the product's side and on the other.
	between := func(d *ir.Domain, inProduct, inOther func(*ir.Point) int) []int32 {
		if other == b.column {
			return a.places(d, inProduct, inOther)
		}
		return a.places(d, inOther, inProduct)
	}
	first := func(p *ir.Point) int { return z.variable(p.Index[0]) }
	weighted := a.Binary(ir.Mul, weights, z.matrix)
	switch right := a.linear[other.Array]; {
	case right != nil:
		d := count(right.Matrix.Cols, count(z.Matrix.Cols, nil))
		sums := a.Load(a.NewArray(ir.Array{Len: d.Count(), Varies: true}), d.Ordinal())
		a.steps = append(a.steps, ir.Step{Action: ir.Gram, Target: sums, Value: weights, Sides: &[2]ir.Layout{z.Matrix, right.Matrix}})
		a.place(d, sums, a.places(d, first, func(p *ir.Point) int { return right.variable(p.Index[1]) }))
	case other.Uniform:
		d, sums := count(z.Matrix.Cols, nil), a.NewArray(ir.Array{Len: z.Matrix.Cols, Varies: true})
		column := ir.Affine{Const: -z.step.Domain.From.Whole(nil), Coef: [ir.MaxDepth]int{1: 1}}
		a.steps = append(a.steps, ir.Step{Action: ir.Accumulate, Domain: z.step.Domain, Target: a.Load(sums, column), Value: weighted})
		a.place(d, a.Load(sums, d.Ordinal()), between(d, first, other.Element))
	default:
		a.place(z.step.Domain, weighted, between(z.step.Domain, z.vector.Element, other.Element))
	}
}
