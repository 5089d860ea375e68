// Package lower turns a formula's tree into steps for one size n. It chooses how each sum is computed, and proves
// every subscript to be in range, so that running the steps needs no checks.
package lower

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

// The limits on a formula at one size.
const (
	MaxSize   = 100_000_000   // n, the members of a family, and the values of inner sums and factors that are kept
	MaxTerms  = 2_000_000_000 // terms in one evaluation, after sharing
	maxLooked = 100_000_000   // points at which a subscript that is not affine is checked one by one
)

// Context holds what the formulas of one problem share.
type Context struct {
	Graph *ir.Graph
	X     *ir.Array
	// Reach is the greatest subscript of x so far. With SizeOpen it is to decide n, which messages then leave out.
	Reach    int
	SizeOpen bool

	data    map[string][]float64
	columns map[string]*ir.Array
	effort  int // that compiling may yet take
}

// NewContext returns a context for n variables and the data.
func NewContext(n int, data map[string][]float64) *Context {
	g := ir.NewGraph()
	x := g.NewArray(ir.Array{Len: n, Bound: true, Varies: true})
	c := &Context{Graph: g, X: x, data: data, columns: map[string]*ir.Array{}, effort: baseEffort + effortPerValue*n}
	for _, column := range data {
		c.effort += effortPerValue * len(column)
	}
	return c
}

// NewOpenContext returns a context in which the formulas are to decide n.
func NewOpenContext(data map[string][]float64) *Context {
	c := NewContext(1, data)
	c.X.Len, c.SizeOpen = MaxSize, true
	return c
}

// Options changes how a formula is lowered.
type Options struct {
	// Output receives the value, or those of a family's members, from element Offset on. Nil is a new array.
	Output *ir.Array
	Offset int
	// Apart keeps the members of a family from sharing sums that depend on x, so that each value that the steps
	// compute belongs to one member.
	Apart bool
}

type lowerer struct {
	*Context
	apart       bool
	steps       []ir.Step
	shared      map[stepKey]*ir.Node
	checked     map[checkKey]bool
	terms       int
	stored      int
	nodesBefore int
}

// scope is a place in the loop nest. An index of the text may be a loop's or, once unrolled, an offset from a bound.
type scope struct {
	domain  *ir.Domain
	names   [ir.MaxDepth]string // by level
	indices [syntax.MaxIndices]ir.Affine
	copies  int // how often unrolling repeats the text here
}

// enter returns the scope inside the loop d over the index in slot.
func (s scope) enter(d *ir.Domain, slot int, name string) *scope {
	level := d.Depth() - 1
	s.domain, s.names[level], s.indices[slot] = d, name, ir.Affine{}
	s.indices[slot].Coef[level] = 1
	return &s
}

// levels returns the loops that the indices in the slots depend on. Both are sets of bits.
func (s *scope) levels(slots uint8) (levels uint8) {
	for slot := range s.indices {
		if slots&(1<<slot) != 0 {
			levels |= s.indices[slot].Levels()
		}
	}
	return levels
}

// Lower returns the steps of f, and calls syntax.Fail at the first mistake.
func (c *Context) Lower(f *syntax.Formula, options Options) *ir.Model {
	l := &lowerer{
		Context: c, apart: options.Apart && f.From != nil,
		shared: map[stepKey]*ir.Node{}, checked: map[checkKey]bool{}, nodesBefore: c.Graph.Size(),
	}
	c.effort += effortPerByte * f.Body.End
	s := &scope{copies: 1}
	if f.From != nil {
		d := c.Graph.Domain(nil, l.bound(f.From, s), l.bound(f.To, s))
		if d.Count() > MaxSize {
			syntax.Fail(f.To.Start, "the family has %d members: the limit is %d", d.Count(), MaxSize)
		}
		s = s.enter(d, 0, f.Index)
	}
	value := c.Graph.Const(0)
	if s.domain.Count() > 0 {
		value = l.expr(f.Body, s)
	}
	output, at := options.Output, s.domain.Ordinal()
	if output == nil {
		output = c.Graph.NewArray(ir.Array{Len: s.domain.Count(), Varies: true})
	}
	at.Const = options.Offset
	result := ir.Step{Action: ir.Store, Domain: s.domain, Target: c.Graph.Load(output, at), Value: value}
	l.admit(f.Body, result)
	l.steps = append(l.steps, result)
	return &ir.Model{Steps: ir.Needed(l.steps, output)}
}

var operations = map[string]ir.Op{
	"+": ir.Add, "-": ir.Sub, "*": ir.Mul, "/": ir.Div, "^": ir.Pow, "min": ir.Min, "max": ir.Max, "neg": ir.Neg,
	"abs": ir.Abs, "floor": ir.Floor, "sqrt": ir.Sqrt, "exp": ir.Exp, "log": ir.Log,
	"sin": ir.Sin, "cos": ir.Cos, "tan": ir.Tan, "atan": ir.Atan, "tanh": ir.Tanh,
}

func (l *lowerer) expr(e *syntax.Expr, s *scope) *ir.Node {
	g := l.Graph
	l.spendOnNode(e)
	switch e.Kind {
	case syntax.Number:
		return g.Const(e.Value)
	case syntax.Size:
		return g.Const(float64(l.X.Len))
	case syntax.Index:
		return g.Index(s.indices[e.Slot])
	case syntax.Variable:
		return g.Subscript(l.X, l.subscript(e, l.X, s))
	case syntax.Element:
		column := l.column(e.Name)
		subscript := l.subscript(e, column, s)
		if subscript.Op == ir.Const {
			return g.Const(column.Data[subscript.Whole(nil)-1])
		}
		return g.Subscript(column, subscript)
	case syntax.Sum, syntax.Product:
		return l.reduction(e, s)
	}
	if len(e.Args) == 1 {
		return g.Unary(operations[e.Name], l.expr(e.Args[0], s))
	}
	return g.Binary(operations[e.Name], l.expr(e.Args[0], s), l.expr(e.Args[1], s))
}

func (l *lowerer) column(name string) *ir.Array {
	if l.columns[name] == nil {
		l.columns[name] = l.Graph.NewArray(ir.Array{Len: len(l.data[name]), Data: l.data[name]})
	}
	return l.columns[name]
}

// stepKey is a step without its target.
type stepKey struct {
	action ir.Action
	domain *ir.Domain
	value  *ir.Node
}

// add appends a step of e, and returns its target: a new array with an element for each point of over.
func (l *lowerer) add(e *syntax.Expr, step ir.Step, over *ir.Domain) *ir.Node {
	l.checkTerms(e, step.Domain)
	l.checkStored(e, over.Count())
	l.admit(e, step)
	l.terms += step.Domain.Count()
	l.stored += over.Count()
	array := l.Graph.NewArray(ir.Array{Len: over.Count(), Varies: step.Value.Varies})
	step.Target = l.Graph.Load(array, over.Ordinal())
	l.steps = append(l.steps, step)
	return step.Target
}

// addOnce is add, unless an equal step is there already.
func (l *lowerer) addOnce(e *syntax.Expr, step ir.Step, over *ir.Domain) *ir.Node {
	key := stepKey{step.Action, step.Domain, step.Value}
	if l.shared[key] == nil {
		l.shared[key] = l.add(e, step, over)
	}
	return l.shared[key]
}
