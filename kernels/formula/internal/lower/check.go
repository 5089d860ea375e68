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
	array  *ir.Array // nil for a bound
}

func isWhole(value float64) bool { return math.Abs(value-math.Round(value)) <= slack }

func show(value float64) string {
	if math.Abs(value) < 1e15 && isWhole(value) {
		return strconv.Itoa(int(math.Round(value)))
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// subscript lowers the subscript of e, an element of array.
func (l *lowerer) subscript(e *syntax.Expr, array *ir.Array, s *scope) *ir.Node {
	return l.whole(e.Args[0], array, s, func(value float64, p *ir.Point) {
		switch k := math.Round(value); {
		case !isWhole(value):
			syntax.Fail(e.Args[0].Start, "the subscript is %s%s: want a whole number", show(value), l.where(s, p))
		case k < 1:
			syntax.Fail(e.Start, "%s[%s] is out of range%s: subscripts start at 1", e.Name, show(k), l.where(s, p))
		case k > float64(array.Len) && array == l.X:
			syntax.Fail(e.Start, "x[%s] is out of range%s: the last variable is x[%d]", show(k), l.where(s, p), array.Len)
		case k > float64(array.Len):
			syntax.Fail(e.Start, "%s[%s] is out of range%s: %[1]s has %[4]d values", e.Name, show(k), l.where(s, p), array.Len)
		case array == l.X:
			l.Reach = max(l.Reach, int(k))
		}
	})
}

// bound lowers one end of a range.
func (l *lowerer) bound(e *syntax.Expr, s *scope) *ir.Node {
	return l.whole(e, nil, s, func(value float64, p *ir.Point) {
		if math.Abs(value) > ir.MaxIndex {
			syntax.Fail(e.Start, "the bound is %s%s: the limit is %d", show(value), l.where(s, p), ir.MaxIndex)
		}
		if !isWhole(value) {
			syntax.Fail(e.Start, "the bound is %s%s: want a whole number; floor(...) rounds down", show(value), l.where(s, p))
		}
	})
}

// whole lowers e and calls check wherever in the scope its value could be extreme or fractional.
func (l *lowerer) whole(e *syntax.Expr, array *ir.Array, s *scope, check func(float64, *ir.Point)) *ir.Node {
	value, d := l.expr(e, s), s.domain
	if value.Op == ir.Const {
		check(value.Value, nil)
		return l.Graph.Const(math.Round(value.Value))
	}
	key := checkKey{d, value, array}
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
	if !l.SizeOpen {
		values = append(values, fmt.Sprintf("n = %d", l.X.Len))
	}
	for level := 0; p != nil && level < s.domain.Depth(); level++ {
		values = append(values, fmt.Sprintf("%s = %d", s.names[level], p.Index[level]))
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
