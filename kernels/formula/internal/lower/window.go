package lower

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

// windowed lowers a sum over d whose term depends on its own index alone: each term is computed once and a Window
// adds them up. It returns nil unless both bounds move one way and the ranges leave no gaps.
func (l *lowerer) windowed(e *syntax.Expr, s *scope, d *ir.Domain) *ir.Node {
	l.spendOnRuns(e, d.Parent, d.From, d.To)
	first, last, reversed, ok := survey(d)
	if !ok {
		return nil
	}
	l.checkStored(e, last-first+1)
	g := l.Graph
	all := g.Domain(nil, g.Const(float64(first)), g.Const(float64(last)))
	value := l.expr(e.Args[2], s.enter(all, e.Slot, e.Name))
	key := stepKey{ir.Slide, d, value}
	if l.shared[key] == nil {
		// The window uses its terms up, so no other step may share them.
		terms := l.add(e, ir.Step{Action: ir.Store, Domain: all, Value: value}, all)
		l.spendOnRuns(e, d.Parent, d.From, d.To)
		w := &ir.Window{
			Count: s.domain.Count(), Reversed: reversed,
			From: edge(d.From, s.domain, reversed, first, 0, all.Count()),
			To:   edge(d.To, s.domain, reversed, first, -1, all.Count()-1),
		}
		w.Plan()
		l.shared[key] = l.add(e, ir.Step{Action: ir.Slide, Value: terms, Window: w}, s.domain)
	}
	return l.shared[key]
}

// survey returns the least and greatest value of d's innermost index, whether its bounds fall rather than rise from
// run to run, and whether they suit a Window.
func survey(d *ir.Domain) (first, last int, falls, ok bool) {
	if top, bottom, trapezium := d.Trapezium(); trapezium {
		return surveyCorners(d, top, bottom)
	}
	var rises, gap, started, covered bool
	var lastFrom, lastTo int
	d.Parent.Points(func(p *ir.Point) {
		from, to := d.From.Whole(p), d.To.Whole(p)
		if started {
			rises = rises || from > lastFrom || to > lastTo
			falls = falls || from < lastFrom || to < lastTo
		}
		started, lastFrom, lastTo = true, from, to
		if from > to {
			return
		}
		if !covered {
			covered, first, last = true, from, to
		}
		gap = gap || from > last+1 || to < first-1
		first, last = min(first, from), max(last, to)
	})
	return first, last, falls, !gap && (!rises || !falls)
}

// surveyCorners is survey for a trapezium, in which the widest gap lies at one end or the other.
func surveyCorners(d *ir.Domain, top, bottom int) (first, last int, falls, ok bool) {
	topFrom, topTo := d.Range(top)
	bottomFrom, bottomTo := d.Range(bottom)
	nextFrom, nextTo := d.Range(top + 1)
	rises, falls := nextFrom > topFrom || nextTo > topTo, nextFrom < topFrom || nextTo < topTo
	gapAfter := func(outer int) bool {
		from, to := d.Range(outer)
		nextFrom, nextTo := d.Range(outer + 1)
		return top < bottom && (nextFrom > to+1 || nextTo < from-1)
	}
	return min(topFrom, bottomFrom), max(topTo, bottomTo), falls, !gapAfter(top) && !gapAfter(bottom-1) && (!rises || !falls)
}

// edge returns the values of a bound over the outer domain, counted from first. Only the end of an empty range can
// lie outside least..greatest, and the range stays empty when it is moved inside.
func edge(bound *ir.Node, outer *ir.Domain, reversed bool, first, least, greatest int) ir.Edge {
	if at, ok := bound.Affine(); ok && outer.Depth() == 1 {
		start, step := outer.From, at.Coef[0]
		if reversed {
			start, step = outer.To, -step
		}
		return ir.Edge{Base: at.Const + at.Coef[0]*start.Whole(nil) - first, Step: step}
	}
	table := make([]int32, 0, outer.Count())
	outer.Points(func(p *ir.Point) {
		table = append(table, int32(min(max(bound.Whole(p)-first, least), greatest)))
	})
	if reversed {
		slices.Reverse(table)
	}
	return ir.Edge{Table: table}
}
