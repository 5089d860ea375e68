package lower

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

// entry lowers an element of a matrix. Those of a sparse one are looked up now, for every point of the scope.
func (l *lowerer) entry(e *syntax.Expr, s *scope) *ir.Node {
	m := e.Matrix
	if m.RowStart == nil {
		array := l.column(e.Name, m.Values)
		array.Matrix = true
		return l.datum(array, l.position(e, []int{m.Rows, m.Cols}, s))
	}
	row, column := l.subscript(e, 0, m.Rows, s), l.subscript(e, 1, m.Cols, s)
	lookUp := func(p *ir.Point) float64 {
		i := row.Whole(p) - 1
		if k, found := slices.BinarySearch(m.Columns[m.RowStart[i]:m.RowStart[i+1]], column.Whole(p)-1); found {
			return m.Values[m.RowStart[i]+k]
		}
		return 0
	}
	if row.Op == ir.Const && column.Op == ir.Const {
		return l.Graph.Const(lookUp(nil))
	}
	table := l.tabulate(e, s.domain, lookUp, row, column)
	if table.Op == ir.Load {
		table.Array.Matrix = true
	}
	return table
}

// tabulate returns a Load of a function's values over d. The function evaluates the operands.
func (l *lowerer) tabulate(e *syntax.Expr, d *ir.Domain, function func(*ir.Point) float64, operands ...*ir.Node) *ir.Node {
	l.checkStored(e, d.Count())
	l.spendOnWalk(e, d, operands...)
	l.stored += d.Count()
	values := make([]float64, 0, d.Count())
	d.Points(func(p *ir.Point) { values = append(values, function(p)) })
	if d == nil {
		return l.Graph.Const(values[0])
	}
	return l.Graph.Load(l.Graph.NewArray(ir.Array{Len: len(values), Data: values}), d.Ordinal())
}

// pattern lists the entries of a sparse matrix line by line, where a line is a row or else a column.
type pattern struct {
	start  []int     // of each line
	across *ir.Array // the other subscript of each entry, counted from 1
}

type patternKey struct {
	matrix *syntax.Matrix
	along  int // which subscript varies along a line
}

func (c *Context) pattern(key patternKey) *pattern {
	if p := c.patterns[key]; p != nil {
		return p
	}
	m := key.matrix
	start, across := m.RowStart, make([]float64, len(m.Columns))
	if key.along == 1 {
		for k, j := range m.Columns {
			across[k] = float64(j + 1)
		}
	} else {
		start = make([]int, m.Cols+1)
		for _, j := range m.Columns {
			start[j+1]++
		}
		for j := range m.Cols {
			start[j+1] += start[j]
		}
		next := slices.Clone(start)
		for i := range m.Rows {
			for _, j := range m.Columns[m.RowStart[i]:m.RowStart[i+1]] {
				across[next[j]] = float64(i + 1)
				next[j]++
			}
		}
	}
	c.patterns[key] = &pattern{start, c.Graph.NewArray(ir.Array{Len: len(across), Data: across})}
	return c.patterns[key]
}

// sparseSum lowers a sum whose term has an entry of a sparse matrix as a factor, to a loop over the entries that the
// matrix stores in that line. It returns nil for any other sum.
func (l *lowerer) sparseSum(e *syntax.Expr, s *scope, from, to *ir.Node) *ir.Node {
	if e.Kind != syntax.Sum || len(l.symbols.Matrices) == 0 {
		return nil
	}
	factor, along := l.sparseFactor(e.Args[2], e.Slot)
	if factor == nil {
		return nil
	}
	g, shape := l.Graph, [2]int{factor.Matrix.Rows, factor.Matrix.Cols}
	line := l.subscript(factor, 1-along, shape[1-along], s)
	entries := l.pattern(patternKey{factor.Matrix, along})
	// reaching returns the place of the line's first entry whose subscript is at least the one given.
	reaching := func(p *ir.Point, subscript int) float64 {
		i := line.Whole(p) - 1
		k, _ := slices.BinarySearch(entries.across.Data[entries.start[i]:entries.start[i+1]], float64(subscript))
		return float64(entries.start[i] + k + 1)
	}
	first := l.tabulate(e, s.domain, func(p *ir.Point) float64 {
		least, greatest := from.Whole(p), to.Whole(p)
		for _, end := range [2]int{least, greatest} {
			if least <= greatest && (end < 1 || end > shape[along]) && (s.guard == nil || s.guard.Eval(p) != 0) {
				l.outOfRange(factor, along, float64(end), shape[along], l.where(s, p))
			}
		}
		return reaching(p, least)
	}, line, from, to, s.guard)
	last := l.tabulate(e, s.domain, func(p *ir.Point) float64 { return reaching(p, to.Whole(p)+1) - 1 }, line, to)

	d := g.Domain(s.domain, first, last)
	if d.Count() == 0 {
		return g.Const(0)
	}
	l.checkTerms(e, d)
	inner := s.enter(d, e.Slot, e.Name)
	subscript := g.Subscript(entries.across, inner.indices[e.Slot].node(g))
	inner.indices[e.Slot], inner.sparse[d.Depth()-1] = inner.indexOf(subscript), subscript
	return l.addOnce(e, ir.Step{Action: ir.Accumulate, Domain: d, Value: l.expr(e.Args[2], inner)}, s.domain)
}

// sparseFactor finds an entry of a sparse matrix whose being zero makes e zero. Its subscript along is the index in
// slot, and its other is fixed while that index runs.
func (l *lowerer) sparseFactor(e *syntax.Expr, slot int) (entry *syntax.Expr, along int) {
	l.spend(e, walkingEffort)
	switch {
	case e.Free&(1<<slot) == 0:
	case e.Kind == syntax.Entry && e.Matrix.RowStart != nil:
		for k, subscript := range e.Args {
			if subscript.Kind == syntax.Index && subscript.Slot == slot && e.Args[1-k].Free>>slot == 0 {
				return e, k
			}
		}
	case e.Kind == syntax.Sum:
		return l.sparseFactor(e.Args[2], slot)
	case e.Kind != syntax.Call:
	case e.Name == "*":
		if entry, along = l.sparseFactor(e.Args[0], slot); entry != nil {
			return entry, along
		}
		return l.sparseFactor(e.Args[1], slot)
	case e.Name == "+" || e.Name == "-":
		entry, along = l.sparseFactor(e.Args[0], slot)
		other, otherAlong := l.sparseFactor(e.Args[1], slot)
		if entry != nil && other != nil && along == otherAlong && sameLine(entry, other, 1-along) {
			return entry, along
		}
	case e.Name == "/" || e.Name == "neg" || e.Name == "abs" || e.Name == "sqrt" || e.Name == "sign",
		e.Name == "^" && e.Args[1].Kind == syntax.Number && e.Args[1].Value > 0:
		return l.sparseFactor(e.Args[0], slot)
	}
	return nil, 0
}

// sameLine reports whether two entries are of one matrix, and have the same index as their k-th subscript.
func sameLine(a, b *syntax.Expr, k int) bool {
	i, j := a.Args[k], b.Args[k]
	return a.Matrix == b.Matrix && i.Kind == syntax.Index && j.Kind == syntax.Index && i.Slot == j.Slot
}
