package lower

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

// scope is a place in the loop nest.
type scope struct {
	domain  *ir.Domain
	names   [ir.MaxDepth]string   // by level
	sparse  [ir.MaxDepth]*ir.Node // what the name stands for, at a level that runs over the entries of a sparse matrix
	indices [syntax.MaxIndices]index
	copies  int // how often unrolling repeats the text here
	// guard, unless nil, is 0 at the points where an enclosing if takes its other branch, whatever x is.
	guard *ir.Node
}

// index is what an index of the text stands for: a loop's, an offset from a bound once unrolled, or a let's subscript.
type index struct {
	ir.Affine
	value *ir.Node // if it is not affine
	depth int      // of the nest in which it has that value
}

func (s *scope) indexOf(value *ir.Node) index {
	if at, ok := value.Affine(); ok {
		return index{Affine: at}
	}
	return index{value: value, depth: s.domain.Depth()}
}

func (i *index) node(g *ir.Graph) *ir.Node {
	if i.value != nil {
		return i.value
	}
	return g.Index(i.Affine)
}

// enter returns the scope inside the loop d over the index in slot.
func (s scope) enter(d *ir.Domain, slot int, name string) *scope {
	level := d.Depth() - 1
	s.domain, s.names[level], s.sparse[level], s.indices[slot] = d, name, nil, index{}
	s.indices[slot].Coef[level] = 1
	return &s
}

// levels returns the loops that the indices in the slots depend on. Both are sets of bits.
func (s *scope) levels(slots uint8) (levels uint8) {
	for slot := range s.indices {
		if i := &s.indices[slot]; slots&(1<<slot) != 0 {
			levels |= i.Levels() | (1<<i.depth - 1)
		}
	}
	return levels
}

type useKey struct {
	let        *syntax.Let
	subscripts [syntax.MaxLetIndices]*ir.Node
	domain     *ir.Domain
	guard      *ir.Node
}

// use lowers the formula of a let where it is used, once for all uses with the same subscripts.
func (l *lowerer) use(e *syntax.Expr, s *scope) *ir.Node {
	key, inner := useKey{let: e.Let, domain: s.domain, guard: s.guard}, *s
	for slot, subscript := range e.Args {
		key.subscripts[slot] = l.expr(subscript, s)
		inner.indices[slot] = s.indexOf(key.subscripts[slot])
	}
	if l.uses[key] == nil {
		e.Let.Within(func() { l.uses[key] = l.expr(e.Let.Body, &inner) })
	}
	return l.uses[key]
}

// choice lowers an if. A condition that is known before x is guards the subscripts in its branches.
func (l *lowerer) choice(e *syntax.Expr, s *scope) *ir.Node {
	g := l.Graph
	condition := l.expr(e.Args[0], s)
	if condition.Is(1) {
		return l.expr(e.Args[1], s)
	}
	if condition.Is(0) {
		return l.expr(e.Args[2], s)
	}
	branch := func(taken *ir.Node, body *syntax.Expr) *ir.Node {
		inner := *s
		switch {
		case e.Args[0].Varies || e.Args[0].Loops:
		case s.guard == nil:
			inner.guard = taken
		default:
			inner.guard = g.Binary(ir.Mul, s.guard, taken)
		}
		return g.Binary(ir.Gate, taken, l.expr(body, &inner))
	}
	return g.Binary(ir.Add, branch(condition, e.Args[1]), branch(g.Not(condition), e.Args[2]))
}

// guarded checks a subscript only where the scope's guard holds. Elsewhere it returns the nearest subscript that is in
// range, whose element is read and dropped.
func (l *lowerer) guarded(e *syntax.Expr, value *ir.Node, length int, s *scope, check func(float64, *ir.Point)) *ir.Node {
	g := l.Graph
	l.spendOnWalk(e, s.domain, value, s.guard)
	s.domain.Points(func(p *ir.Point) {
		if s.guard.Eval(p) != 0 {
			check(value.Eval(p), p)
		}
	})
	if value.Op != ir.Index {
		isNumber := g.Binary(ir.Equal, value, value)
		value = g.Unary(ir.Floor, g.Binary(ir.Add, g.Binary(ir.Gate, isNumber, value), g.Const(0.5)))
	}
	return g.Binary(ir.Min, g.Binary(ir.Max, value, g.Const(1)), g.Const(float64(length)))
}

// unguarded tries a way of lowering that moves terms to other loops, where the scope's guard means nothing.
// It returns nil if they need the guard.
func unguarded(s *scope, lower func(*scope) *ir.Node) (value *ir.Node) {
	if s.guard == nil {
		return lower(s)
	}
	open := *s
	open.guard = nil
	if syntax.Catch(func() { value = lower(&open) }) != nil {
		return nil
	}
	return value
}
