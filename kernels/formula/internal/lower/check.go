package lower

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

// slack is how far rounding may leave a subscript or a bound, such as 0.1*n, from a whole number.
const slack = 1e-7

type checkKey struct {
	domain *ir.Domain
	value  *ir.Node
	length int // of the subscript, or -1 for a bound
	ofX    bool
}

func isWhole(value float64) bool { return math.Abs(value-math.Round(value)) <= slack }

func show(value float64) string {
	if math.Abs(value) < 1e15 && isWhole(value) {
		return strconv.Itoa(int(math.Round(value)))
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// position lowers the subscripts of e, an element of an array of that shape, to its place row by row, counted from 1.
func (l *lowerer) position(e *syntax.Expr, shape []int, s *scope) *ir.Node {
	g := l.Graph
	switch len(shape) {
	case 0:
		return g.Const(1)
	case 1:
		return l.subscript(e, 0, shape[0], s)
	}
	rowsBefore := g.Binary(ir.Sub, l.subscript(e, 0, shape[0], s), g.Const(1))
	return g.Binary(ir.Add, g.Binary(ir.Mul, rowsBefore, g.Const(float64(shape[1]))), l.subscript(e, 1, shape[1], s))
}

// subscript lowers the k-th subscript of e, which runs from 1 to length.
func (l *lowerer) subscript(e *syntax.Expr, k, length int, s *scope) *ir.Node {
	ofX := e.Kind == syntax.Variable && e.Block == nil
	check := func(value float64, p *ir.Point) {
		switch whole := math.Round(value); {
		case !isWhole(value):
			syntax.Fail(e.Args[k].Start, "the subscript is %s%s: want a whole number", show(value), l.where(s, p))
		case whole < 1 || whole > float64(length):
			l.outOfRange(e, k, whole, length, l.where(s, p))
		case ofX:
			l.Reach = max(l.Reach, int(whole))
		}
	}
	value := l.expr(e.Args[k], s)
	everywhere := func() { value = l.whole(e.Args[k], checkKey{s.domain, value, length, ofX}, check) }
	if s.guard == nil || length == 0 {
		everywhere()
		return value
	}
	// While n is open, a subscript that passes everywhere might still reach further than the guard lets it.
	if !l.SizeOpen && syntax.Catch(everywhere) == nil {
		return value
	}
	return l.guarded(e.Args[k], value, length, s, check)
}

func (l *lowerer) outOfRange(e *syntax.Expr, k int, subscript float64, length int, where string) {
	what, extent := fmt.Sprintf("%s[%s]", e.Name, show(subscript)), fmt.Sprintf("%s has %d values", e.Name, length)
	if len(e.Args) == 2 {
		line := [2]string{"row", "column"}[k]
		what, extent = fmt.Sprintf("%s %s of %s", line, show(subscript), e.Name), fmt.Sprintf("%s has %d %ss", e.Name, length, line)
	}
	if subscript < 1 {
		extent = "subscripts start at 1"
	} else if e.Kind == syntax.Variable && e.Block == nil {
		extent = fmt.Sprintf("the last variable is x[%d]", length)
	} else if e.Kind != syntax.Variable && len(e.Args) == 1 {
		extent += fmt.Sprintf(", and rows(%s) gives that number", e.Name)
	}
	syntax.Fail(e.Start, "%s is out of range%s: %s", what, where, extent)
}

// bound lowers one end of a range.
func (l *lowerer) bound(e *syntax.Expr, s *scope) *ir.Node {
	return l.whole(e, checkKey{domain: s.domain, value: l.expr(e, s), length: -1}, func(value float64, p *ir.Point) {
		if math.Abs(value) > ir.MaxIndex {
			syntax.Fail(e.Start, "the bound is %s%s: the limit is %d", show(value), l.where(s, p), ir.MaxIndex)
		}
		if !isWhole(value) {
			syntax.Fail(e.Start, "the bound is %s%s: want a whole number; floor(...) rounds down", show(value), l.where(s, p))
		}
	})
}

// whole calls check wherever in the key's domain its value, which is that of e, could be extreme or fractional.
func (l *lowerer) whole(e *syntax.Expr, key checkKey, check func(float64, *ir.Point)) *ir.Node {
	value, d := key.value, key.domain
	if value.Op == ir.Const {
		check(value.Value, nil)
		return l.Graph.Const(math.Round(value.Value))
	}
	if l.checked[key] {
		return value
	}
	visit := func(p *ir.Point) { check(value.Eval(p), p) }
	switch {
	case value.Op == ir.Index && d.Rectangular():
		var least, greatest ir.Point
		for ; d != nil; d = d.Parent {
			level, from, to := d.Depth()-1, d.From.Whole(nil), d.To.Whole(nil)
			if value.At.Coef[level] < 0 {
				from, to = to, from
			}
			least.Index[level], greatest.Index[level] = from, to
		}
		visit(&least)
		visit(&greatest)
	case value.Op == ir.Index && cornersPass(d, visit): // otherwise the walk below finds the first mistake
	case value.Op == ir.Index:
		l.spendOnWalk(e, d.Parent, d.From, d.To)
		d.Runs(func(p *ir.Point, length int) {
			visit(p)
			p.Index[d.Depth()-1] += length - 1
			visit(p)
		})
	case d.Count() > maxLooked:
		syntax.Fail(e.Start, "this takes %d values: the limit is %d unless it is linear in the indices", d.Count(), maxLooked)
	default:
		l.spendOnWalk(e, d, value)
		d.Points(visit)
	}
	l.checked[key] = true
	return value
}

// cornersPass reports whether d is a trapezium at whose corners visit finds no mistake.
func cornersPass(d *ir.Domain, visit func(*ir.Point)) bool {
	first, last, trapezium := d.Trapezium()
	return trapezium && syntax.Catch(func() {
		for _, outer := range [2]int{first, last} {
			from, to := d.Range(outer)
			visit(&ir.Point{Index: [ir.MaxDepth]int{outer, from}})
			visit(&ir.Point{Index: [ir.MaxDepth]int{outer, to}})
		}
	}) == nil
}

// where names the size and the point, if any, at which a mistake shows.
func (l *lowerer) where(s *scope, p *ir.Point) string {
	var values []string
	if !l.SizeOpen && (len(l.symbols.Blocks) == 0 || l.n != l.X.Len) {
		values = append(values, fmt.Sprintf("n = %d", l.n))
	}
	for level := 0; p != nil && level < s.domain.Depth(); level++ {
		index := p.Index[level]
		if column := s.sparse[level]; column != nil {
			index = column.Whole(p)
		}
		values = append(values, fmt.Sprintf("%s = %d", s.names[level], index))
	}
	if values == nil {
		return ""
	}
	return " at " + strings.Join(values, ", ")
}

func (l *lowerer) checkTerms(e *syntax.Expr, d *ir.Domain) {
	if total := l.terms + d.Count(); total > MaxTerms {
		syntax.Fail(e.Start, "one evaluation takes at least %d terms%s: the limit is %d", total, l.where(nil, nil), MaxTerms)
	}
}

func (l *lowerer) checkStored(e *syntax.Expr, count int) {
	if total := l.stored + count; total > MaxSize {
		syntax.Fail(e.Start, "one evaluation keeps at least %d values%s: the limit is %d", total, l.where(nil, nil), MaxSize)
	}
}
