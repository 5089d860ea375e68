package lower

import (
	"math/bits"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

const (
	// A range of up to maxUnrolled terms is written out, which is faster than a loop, unless that would make more
	// than maxCopies of the same text.
	maxUnrolled = 4
	maxCopies   = 16
	// minFactored is the least number of terms worth the change of rounding that factoring brings.
	minFactored = 1024
)

// reduction lowers a sum or a product by the cheapest way that applies.
func (l *lowerer) reduction(e *syntax.Expr, s *scope) *ir.Node {
	g := l.Graph
	from, to := l.bound(e.Args[0], s), l.bound(e.Args[1], s)
	if first, ok := from.Affine(); ok {
		if span := g.Binary(ir.Sub, to, from); span.Op == ir.Const {
			if length := span.Whole(nil) + 1; length <= maxUnrolled && length*s.copies <= maxCopies {
				return l.unrolled(e, s, first, length)
			}
		}
	}
	share := s.domain != nil && (!l.apart || !e.Varies)
	if share {
		if value := unguarded(s, func(s *scope) *ir.Node { return l.hoisted(e, s) }); value != nil {
			return value
		}
	}
	if s.domain.Depth() == ir.MaxDepth {
		syntax.Fail(e.Start, "with those of the formulas that use it, sums and products are nested more than %d deep", ir.MaxDepth)
	}
	l.checkStored(e, s.domain.Count())
	if value := l.sparseSum(e, s, from, to); value != nil {
		return value
	}
	if from.Op != ir.Const || to.Op != ir.Const {
		l.spendOnRuns(e, s.domain, from, to)
	}
	d := g.Domain(s.domain, from, to)
	if d.Count() == 0 {
		return l.unrolled(e, s, ir.Affine{}, 0)
	}
	if share && e.Kind == syntax.Sum {
		if value := unguarded(s, func(s *scope) *ir.Node { return l.sharedSum(e, s, d) }); value != nil {
			return value
		}
	}
	l.checkTerms(e, d)
	step := ir.Step{Action: ir.Accumulate, Domain: d, Value: l.expr(e.Args[2], s.enter(d, e.Slot, e.Name))}
	if single, ok := l.merged(e, d, step.Value); ok {
		l.terms -= single.Domain.Count() // they have been counted in the nest
		step = single
	}
	if e.Kind == syntax.Product {
		l.checkStored(e, d.Longest())
		step.Action = ir.Multiply
	}
	return l.addOnce(e, step, s.domain)
}

// sharedSum lowers an inner sum over d whose terms recur from one outer point to the next, or returns nil.
func (l *lowerer) sharedSum(e *syntax.Expr, s *scope, d *ir.Domain) *ir.Node {
	if s.levels(e.Args[2].Free&^(1<<e.Slot)) == 0 {
		return l.windowed(e, s, d)
	}
	if value := l.denseSum(e, s, d); value != nil {
		return value
	}
	if d.Count() >= minFactored {
		return l.factored(e, s, d)
	}
	return nil
}

func (l *lowerer) unrolled(e *syntax.Expr, s *scope, first ir.Affine, length int) *ir.Node {
	op, value := ir.Add, l.Graph.Const(0)
	if e.Kind == syntax.Product {
		op, value = ir.Mul, l.Graph.Const(1)
	}
	inner := *s
	inner.copies *= length
	inner.indices[e.Slot] = index{Affine: first}
	for range length {
		value = l.Graph.Binary(op, value, l.expr(e.Args[2], &inner))
		inner.indices[e.Slot].Const++
	}
	return value
}

// hoisted lowers e outside the loops that it does not depend on, or returns nil.
func (l *lowerer) hoisted(e *syntax.Expr, s *scope) *ir.Node {
	outer, levels := *s, s.levels(e.Free)
	if levels == 0 {
		outer.domain = nil
		return l.reduction(e, &outer)
	}
	// In a nest that is not rectangular, some values of an index may never be reached.
	if s.domain.Depth() == 1 || bits.OnesCount8(levels) > 1 || !s.domain.Rectangular() {
		return nil
	}
	level := bits.TrailingZeros8(levels)
	loop := s.domain.Level(level)
	outer.domain, outer.names[0] = l.Graph.Domain(nil, loop.From, loop.To), s.names[level]
	outer.sparse[0] = s.sparse[level]
	for slot, index := range s.indices {
		outer.indices[slot].Coef = [ir.MaxDepth]int{index.Coef[level]}
	}
	step := ir.Step{Action: ir.Store, Domain: outer.domain, Value: l.reduction(e, &outer)}
	at := ir.Affine{Const: -loop.From.Whole(nil)}
	at.Coef[level] = 1
	return l.Graph.Load(l.addOnce(e, step, outer.domain).Array, at)
}
