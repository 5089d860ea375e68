package lower

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

// factors is a term a(i)·M[i,j]·v(j) of a sum over j, in which nil stands for 1.
type factors struct{ outer, matrix, vector *syntax.Expr }

// denseSum lowers a sum over d whose term has an entry of a dense matrix as a factor, to a multiple of an ir.Product.
// It returns nil for any other sum.
func (l *lowerer) denseSum(e *syntax.Expr, s *scope, d *ir.Domain) *ir.Node {
	if len(l.symbols.Matrices) == 0 || !d.Rectangular() {
		return nil
	}
	var f factors
	l.sortFactors(&f, "*", e.Args[2], e.Slot, s)
	if f.matrix == nil || f.vector == nil || !f.vector.Varies {
		return nil
	}
	l.checkTerms(e, d)
	g, inner := l.Graph, s.enter(d, e.Slot, e.Name)
	matrix, vector := l.expr(f.matrix, inner), l.expr(f.vector, inner)
	if vector.Op != ir.Load && s.levels(f.vector.Free&^(1<<e.Slot)) == 0 {
		all := g.Domain(nil, d.From, d.To)
		stored := l.addOnce(e, ir.Step{Action: ir.Store, Domain: all, Value: l.expr(f.vector, s.enter(all, e.Slot, e.Name))}, all)
		at := ir.Affine{Const: -d.From.Whole(nil)}
		at.Coef[d.Depth()-1] = 1
		vector = g.Load(stored.Array, at)
	}
	sum := l.addOnce(e, ir.Step{Action: ir.Accumulate, Domain: d, Value: g.Binary(ir.Mul, matrix, vector)}, s.domain)
	return g.Binary(ir.Mul, l.expr(orOne(f.outer), s), sum)
}

// sortFactors multiplies or divides f by e, factor by factor, for a sum over the index in slot.
func (l *lowerer) sortFactors(f *factors, operator string, e *syntax.Expr, slot int, s *scope) {
	l.spend(e, walkingEffort)
	splits := operator == "*" && e.Kind == syntax.Call
	switch {
	case e.Free&(1<<slot) == 0:
		f.outer = syntax.Apply(operator, e.Span, orOne(f.outer), e)
	case splits && e.Name == "neg":
		f.outer = syntax.Apply("neg", e.Span, orOne(f.outer))
		l.sortFactors(f, "*", e.Args[0], slot, s)
	case splits && (e.Name == "*" || e.Name == "/"):
		l.sortFactors(f, "*", e.Args[0], slot, s)
		l.sortFactors(f, e.Name, e.Args[1], slot, s)
	case operator == "*" && f.matrix == nil && e.Kind == syntax.Entry && s.levels(e.Free&^(1<<slot)) != 0:
		f.matrix = e
	default:
		f.vector = syntax.Apply(operator, e.Span, orOne(f.vector), e)
	}
}
