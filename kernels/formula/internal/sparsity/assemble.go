package sparsity

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/derive"
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

const (
	// A Hessian that takes up to fewProducts products is recovered from them, unless each would multiply by a dense matrix.
	fewProducts = 16
	// Assembly takes a table of places, which may have placesPerEntry for each entry of the Hessian.
	placesPerEntry = 8
	// Terms that are not linear in an inner sum may have manyPlaces all the same, if the products would take more than
	// costlyProducts operations, and leastGain times those of assembly.
	manyPlaces     = 1 << 24
	costlyProducts = 3e7
	leastGain      = 3
	// placeCost is the cost of an addition through the table, in operations of a SIMD loop.
	placeCost = 6
	// maxDifferentiated bounds the nodes that Assemble differentiates. Each step of a long term repeats most of them.
	maxDifferentiated = 100_000
	// maxBlocks bounds the blocks of one Hessian.
	maxBlocks = 1024
)

// part is a second derivative of a step's term at each point of its domain.
type part struct {
	domain      *ir.Domain
	row, column *ir.Node // elements of x or of a sum
	value       *ir.Node
}

// assembler writes the steps that add parts to the entries of a Hessian.
//
// It takes as further variables the inner sums z that the model is not linear in. With second derivatives D in z and
// C between z and x, and the Jacobian J of z, the chain rule then adds JᵀDJ, JᵀC and CᵀJ to the terms' own Hessians.
type assembler struct {
	*ir.Graph
	*Pattern
	*Curvature
	linear    map[*ir.Array]*linear
	sums      map[*ir.Array]bool // z, of which some are linear
	jacobians map[*ir.Array]*ir.SparseRows
	entries   *ir.Array

	direct []part  // between two variables
	blocks []*part // the others, added up by row and column
	steps  []ir.Step
}

// Assemble returns steps that add to entries the values of the Hessian, term by term, given the steps that add the
// gradient to grad. It gives up if it would be no better than recovering the Hessian from that many products, or if
// it would take outer products for a delicate sum, whose factors might each overflow.
func (c *Curvature) Assemble(
	g *ir.Graph, gradient []ir.Step, p *Pattern, grad, entries *ir.Array, products int, delicate func(*ir.Array) bool,
) ([]ir.Step, bool) {
	a := &assembler{
		Graph: g, Pattern: p, Curvature: c, linear: c.supports.linear, entries: entries,
		sums: map[*ir.Array]bool{}, jacobians: map[*ir.Array]*ir.SparseRows{},
	}
	if products <= 1 || products <= fewProducts && len(a.linear) == 0 || !a.findSums(delicate) || !a.differentiate(gradient, grad) {
		return nil, false
	}
	if !a.pays(gradient, products) {
		return nil, false
	}
	for _, k := range a.direct {
		if a.isOneEntry(k) {
			a.addToOne(k)
		} else {
			a.place(k.domain, k.value, a.places(k.domain, k.row.Element, k.column.Element))
		}
	}
	for _, b := range a.blocks {
		weights := a.Load(a.NewArray(ir.Array{Len: b.domain.Count(), Varies: true}), b.domain.Ordinal())
		a.steps = append(a.steps, ir.Step{Action: ir.Store, Domain: b.domain, Target: weights, Value: b.value})
		if a.isDense(b) {
			a.addDense(b, weights)
		} else {
			a.addOuter(b, weights)
		}
	}
	return ir.Needed(a.steps, entries), true
}

// findSums finds z, and reports whether all its terms depend on x alone.
func (a *assembler) findSums(delicate func(*ir.Array) bool) bool {
	x := a.supports.x
	for array := range a.linear {
		a.sums[array] = true
	}
	for _, k := range a.couplings {
		for _, e := range slices.Concat(k.left, k.right) {
			if e.Array == x || a.sums[e.Array] {
				continue
			}
			step := a.supports.writers[e.Array]
			nested := slices.ContainsFunc(elements(step.Value), func(e *ir.Node) bool { return e.Array != x })
			if step.Action != ir.Accumulate || nested || delicate(e.Array) {
				return false
			}
			a.sums[e.Array] = true
		}
	}
	return true
}

// differentiate finds the parts, and reports whether they are few enough.
func (a *assembler) differentiate(gradient []ir.Step, grad *ir.Array) bool {
	nodes := 0
	for _, step := range gradient {
		row := step.Target
		if row.Array != grad {
			a.steps = append(a.steps, step)
			if !a.sums[row.Array.Primal] {
				continue
			}
			row = a.Beside(row, row.Array.Primal)
		}
		derive.Partials(a.Graph, step.Value, func(column, partial *ir.Node) {
			switch k := (part{step.Domain, row, column, partial}); {
			case column.Array != a.supports.x && !a.sums[column.Array]:
			case a.sums[row.Array] || a.sums[column.Array]:
				a.gather(k)
			default:
				a.direct = append(a.direct, k)
			}
		})
		nodes += len(ir.Varying(step.Value))
		if nodes > maxDifferentiated || len(a.blocks) > maxBlocks {
			return false
		}
	}
	return true
}

// gather adds a part to its block.
func (a *assembler) gather(k part) {
	for _, b := range a.blocks {
		if b.domain == k.domain && b.row == k.row && b.column == k.column {
			b.value = a.Binary(ir.Add, b.value, k.value)
			return
		}
	}
	a.blocks = append(a.blocks, &k)
}

// pays reports whether the tables are small enough, and if there are outer products, whether assembly gains enough.
func (a *assembler) pays(gradient []ir.Step, products int) bool {
	places, room, outer := 0, placesPerEntry*len(a.Columns), 0.0
	for _, z := range a.linear {
		room += 4 * z.step.Domain.Count()
	}
	for _, k := range a.direct {
		if !a.isOneEntry(k) {
			places += k.domain.Count()
		}
	}
	for _, b := range a.blocks {
		if a.isDense(b) {
			places += a.densePlaces(b)
			continue
		}
		places += 4 * b.domain.Count()
		outer += float64(float64(b.domain.Count()) * float64(a.meanWidth(b.row)*(a.meanWidth(b.column)+2*placeCost)))
	}
	if outer == 0 {
		return places <= room
	}
	for array := range a.sums {
		step := a.supports.writers[array]
		places += step.Domain.Count() * len(elements(step.Value))
	}
	// A product takes about three times the operations of the gradient, and assembly no more than a few products.
	product := float64(3 * operations(gradient))
	byProducts, byTerms := float64(float64(products)*product), float64(4*product)+float64(placeCost*places)+outer
	return places <= max(room, manyPlaces) && byProducts > costlyProducts && byProducts > leastGain*byTerms
}

// meanWidth estimates the number of variables behind an element.
func (a *assembler) meanWidth(e *ir.Node) int {
	if !a.sums[e.Array] {
		return 1
	}
	step := a.supports.writers[e.Array]
	return min(a.n, (step.Domain.Count()/e.Array.Len+1)*len(elements(step.Value)))
}

// operations counts the nodes of the steps, once for each point of a domain that has them.
func operations(steps []ir.Step) (count float64) {
	type use struct {
		domain *ir.Domain
		node   *ir.Node
	}
	seen := map[use]bool{}
	for _, step := range steps {
		nodes := ir.Sorted(func(e *ir.Node) bool { return e.Varies && !seen[use{step.Domain, e}] }, step.Value)
		for _, e := range nodes {
			seen[use{step.Domain, e}] = true
		}
		count += float64(step.Domain.Count() * (1 + len(nodes)))
	}
	return count
}

// isOneEntry reports whether all a part's terms go to one entry and can be summed first, as those of a regression's
// intercept can. Where there are no sums among the variables they are added in order, through the table.
func (a *assembler) isOneEntry(k part) bool {
	return k.row.Uniform && k.column.Uniform && len(a.sums) > 0
}

func (a *assembler) addToOne(k part) {
	var anywhere ir.Point
	if place := a.find(k.row.Element(&anywhere), k.column.Element(&anywhere)); place >= 0 {
		target := a.Load(a.entries, ir.Affine{Const: place})
		a.steps = append(a.steps, ir.Step{Action: ir.Accumulate, Domain: k.domain, Target: target, Value: k.value})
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
