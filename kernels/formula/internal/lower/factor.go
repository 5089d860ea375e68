package lower

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

// maxPieces bounds the number of sums that one may become.
const maxPieces = 8

// piece is the product of a factor that is fixed during a sum and one that depends on the sum's index alone.
// Nil stands for 1.
type piece struct{ outer, inner *syntax.Expr }

// factored lowers Σⱼ Σₖ aₖ(i)·bₖ(j) over d as Σₖ aₖ(i)·Σⱼ bₖ(j), whose sums can be shared. It returns nil when the
// term has no such form.
func (l *lowerer) factored(e *syntax.Expr, s *scope, d *ir.Domain) *ir.Node {
	g := l.Graph
	pieces := l.separate(e.Args[2], e.Slot, s)
	if pieces == nil {
		return nil
	}
	// The factors are now evaluated where the range is empty too, so they may be out of range, or not finite.
	factors := make([]*ir.Node, len(pieces))
	reach := l.Reach
	if syntax.Catch(func() {
		for k, p := range pieces {
			factors[k] = l.expr(orOne(p.outer), s)
		}
	}) != nil || l.SizeOpen && l.Reach > reach {
		l.Reach = reach
		return nil
	}
	present := g.Const(1)
	if d.Filled() < s.domain.Count() {
		present = g.Binary(ir.AtMost, d.From, g.Binary(ir.Add, d.To, g.Const(0.5)))
	}
	total := g.Const(0)
	for k, p := range pieces {
		sum := l.reduction(e.With(e.Args[0], e.Args[1], orOne(p.inner)), s)
		total = g.Binary(ir.Add, total, g.Binary(ir.Mul, g.Binary(ir.Gate, present, factors[k]), sum))
	}
	return total
}

// separate writes e as a sum of pieces for the index in slot, or returns nil. It does not expand powers or products
// of two sums, such as (x[i]-x[j])^2, since those would cancel.
func (l *lowerer) separate(e *syntax.Expr, slot int, s *scope) []piece {
	l.spend(e, loweringEffort)
	switch {
	case e.Free&(1<<slot) == 0:
		return []piece{{outer: e}}
	case e.Free>>slot == 1 && s.levels(e.Free&^(1<<slot)) == 0:
		return []piece{{inner: e}}
	case e.Kind == syntax.Sum:
		return l.separateSum(e, slot, s)
	case e.Kind != syntax.Call:
		return nil
	}
	left := l.separate(e.Args[0], slot, s)
	if left == nil || e.Name == "neg" {
		return negated(left)
	}
	if len(e.Args) == 1 {
		return nil
	}
	right := l.separate(e.Args[1], slot, s)
	switch {
	case right == nil:
	case e.Name == "+" && len(left)+len(right) <= maxPieces:
		return append(left, right...)
	case e.Name == "-" && len(left)+len(right) <= maxPieces:
		return append(left, negated(right)...)
	case e.Name == "*" && len(left) == 1:
		return scaled(right, "*", left[0])
	case (e.Name == "*" || e.Name == "/") && len(right) == 1:
		return scaled(left, e.Name, right[0])
	case e.Name == "^" && len(left) == 1 && e.Args[1].Kind == syntax.Number && e.Args[1].Value == 2:
		return []piece{{e.With(orOne(left[0].outer), e.Args[1]), e.With(orOne(left[0].inner), e.Args[1])}}
	}
	return nil
}

// separateSum is separate for a deeper sum, which joins the fixed factors if its range is constant and not empty.
func (l *lowerer) separateSum(e *syntax.Expr, slot int, s *scope) []piece {
	from, to := e.Args[0], e.Args[1]
	if from.Free|to.Free != 0 || l.bound(from, s).Value > l.bound(to, s).Value {
		return nil
	}
	pieces := l.separate(e.Args[2], slot, s)
	for k, p := range pieces {
		pieces[k].outer = e.With(from, to, orOne(p.outer))
	}
	return pieces
}

func orOne(e *syntax.Expr) *syntax.Expr {
	if e == nil {
		return &syntax.Expr{Kind: syntax.Number, Value: 1}
	}
	return e
}

func negated(pieces []piece) []piece {
	for k, p := range pieces {
		pieces[k].outer = syntax.Apply("neg", syntax.Span{}, orOne(p.outer))
	}
	return pieces
}

func scaled(pieces []piece, operator string, by piece) []piece {
	apply := func(a, b *syntax.Expr) *syntax.Expr {
		if b == nil {
			return a
		}
		return syntax.Apply(operator, b.Span, orOne(a), b)
	}
	for k, p := range pieces {
		pieces[k] = piece{apply(p.outer, by.outer), apply(p.inner, by.inner)}
	}
	return pieces
}
