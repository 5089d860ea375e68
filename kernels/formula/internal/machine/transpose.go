package machine

import (
	"math"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// minReuse is how often a nest must come to each element of a matrix, on average, to pay for transposing it.
const minReuse = 4

// A panel is the elements base + u + stride·v of an array, for u below columns and v below rows. Its transpose has
// them at rows·u + v, so that a run down a column is contiguous.
type panel struct {
	array                       *ir.Array
	base, stride, columns, rows int
}

// transposer moves the reads and additions of a nest that run down the columns of a matrix to a transposed copy.
type transposer struct {
	*ir.Graph
	written      map[*ir.Array]bool
	reads, sums  map[panel]*ir.Array
	first, folds []ir.Step
}

// transposeColumns returns steps that copy inputs, and the given ones rewritten to use those copies. An array that is
// added to by columns gets its terms by way of a copy too.
func (m *Machine) transposeColumns(steps []ir.Step) (first, rest []ir.Step) {
	t := &transposer{Graph: m.graph, written: writtenArrays(steps), reads: map[panel]*ir.Array{}, sums: map[panel]*ir.Array{}}
	lastWriter := map[*ir.Array]int{}
	for k, step := range steps {
		lastWriter[step.Target.Array] = k
	}
	replacements, folds := map[*ir.Domain]map[*ir.Node]*ir.Node{}, map[int][]ir.Step{}
	for k, step := range steps {
		d := step.Domain
		if d.Depth() > 1 && d.Count() >= nativeRun*d.Filled() && !isProduct(step) {
			if replacements[d] == nil {
				replacements[d] = map[*ir.Node]*ir.Node{}
			}
			for _, e := range ir.Varying(step.Value) {
				if e.Op == ir.Load && !t.written[e.Array] && replacements[d][e] == nil {
					replacements[d][e] = t.read(d, e)
				}
			}
			step.Value = t.Substitute(step.Value, replacements[d])
			if last := lastWriter[step.Target.Array]; step.Action == ir.Accumulate && step.Target.Op == ir.Load {
				step.Target = t.sum(d, step.Target)
				folds[last], t.folds = append(folds[last], t.folds...), nil
			}
		}
		rest = append(append(rest, step), folds[k]...)
	}
	return t.first, rest
}

func (t *transposer) read(d *ir.Domain, e *ir.Node) *ir.Node {
	p, at, ok := panelOf(d, e)
	if !ok {
		return e
	}
	if t.reads[p] == nil {
		t.reads[p] = t.NewArray(ir.Array{Len: p.rows * p.columns, Varies: true})
		all, original := t.over(p)
		t.first = append(t.first, ir.Step{Action: ir.Store, Domain: all, Target: t.Load(t.reads[p], all.Ordinal()), Value: original})
	}
	return t.Load(t.reads[p], at)
}

func (t *transposer) sum(d *ir.Domain, target *ir.Node) *ir.Node {
	p, at, ok := panelOf(d, target)
	if !ok {
		return target
	}
	if t.sums[p] == nil {
		t.sums[p] = t.NewArray(ir.Array{Len: p.rows * p.columns, Varies: true})
		all, original := t.over(p)
		t.folds = append(t.folds, ir.Step{Action: ir.Accumulate, Domain: all, Target: original, Value: t.Load(t.sums[p], all.Ordinal())})
	}
	return t.Load(t.sums[p], at)
}

// over returns the nest that goes through a panel column by column, and the panel's element at its points.
func (t *transposer) over(p panel) (*ir.Domain, *ir.Node) {
	upTo := func(parent *ir.Domain, count int) *ir.Domain {
		return t.Domain(parent, t.Const(0), t.Const(float64(count-1)))
	}
	return upTo(upTo(nil, p.columns), p.rows), t.Load(p.array, ir.Affine{Const: p.base, Coef: [ir.MaxDepth]int{1, p.stride}})
}

// panelOf returns the panel whose columns a Load runs down in a nest, and the Load's place in its transpose. It
// reports whether there is such a panel and transposing it pays.
func panelOf(d *ir.Domain, e *ir.Node) (p panel, at ir.Affine, pays bool) {
	const mostRuns = 1 << 22 // that are looked at
	stride := e.At.Stride(d.Depth())
	if stride == 0 || stride == 1 || e.At.Depth != 0 || d.Parent.Count() > mostRuns {
		return p, at, false
	}
	var u, v ir.Affine
	for level, c := range e.At.Coef {
		v.Coef[level] = int(math.Round(float64(c) / float64(stride)))
		u.Coef[level] = c - stride*v.Coef[level]
	}
	leastU, greatestU, leastV, greatestV := math.MaxInt, math.MinInt, math.MaxInt, math.MinInt
	d.Runs(func(point *ir.Point, length int) {
		column, row := u.Eval(point), v.Eval(point)
		leastU, greatestU = min(leastU, column), max(greatestU, column)
		leastV, greatestV = min(leastV, row), max(greatestV, row+length-1)
	})
	p = panel{e.Array, e.At.Const + leastU + stride*leastV, stride, greatestU - leastU + 1, greatestV - leastV + 1}
	if float64(p.columns)*float64(p.rows)*minReuse > float64(d.Count()) {
		return p, at, false
	}
	down := stride * (p.rows - 1)
	at.Const = -p.rows*leastU - leastV
	for level := range at.Coef {
		at.Coef[level] = p.rows*u.Coef[level] + v.Coef[level]
	}
	return p, at, p.base+min(down, 0) >= 0 && p.base+max(down, 0)+p.columns <= e.Array.Len
}
