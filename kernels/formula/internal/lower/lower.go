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

	n        int
	symbols  *syntax.Symbols
	columns  map[string]*ir.Array // dense matrices too
	patterns map[patternKey]*pattern
	effort   int // that compiling may yet take
}

// NewContext returns a context for dim variables, in which n has the value given.
func NewContext(dim, n int, symbols *syntax.Symbols) *Context {
	g := ir.NewGraph()
	c := &Context{
		Graph: g, X: g.NewArray(ir.Array{Len: dim, Bound: true, Varies: true}), n: n, symbols: symbols,
		columns: map[string]*ir.Array{}, patterns: map[patternKey]*pattern{},
	}
	c.RenewEffort()
	return c
}

// RenewEffort gives the context the allowance of a new one.
func (c *Context) RenewEffort() {
	c.effort = baseEffort + effortPerValue*c.X.Len
	for _, column := range c.symbols.Data {
		c.effort += effortPerValue * len(column)
	}
	for _, m := range c.symbols.Matrices {
		c.effort += effortPerValue * (len(m.Values) + len(m.RowStart))
	}
}

// NewOpenContext returns a context in which the formulas are to decide n.
func NewOpenContext(symbols *syntax.Symbols) *Context {
	c := NewContext(1, 1, symbols)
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
	uses        map[useKey]*ir.Node
	terms       int
	stored      int
	nodesBefore int
}

// Lower returns the steps of f, and calls syntax.Fail at the first mistake.
func (c *Context) Lower(f *syntax.Formula, options Options) *ir.Model {
	l := &lowerer{
		Context: c, apart: options.Apart && f.Family != nil,
		shared: map[stepKey]*ir.Node{}, checked: map[checkKey]bool{}, uses: map[useKey]*ir.Node{},
		nodesBefore: c.Graph.Size(),
	}
	c.effort += effortPerByte * f.Body.End
	s := &scope{copies: 1}
	for slot, r := range f.Family {
		from, to := l.bound(r.From, s), l.bound(r.To, s)
		if from.Op != ir.Const || to.Op != ir.Const {
			l.spendOnRuns(r.To, s.domain, from, to)
		}
		d := c.Graph.Domain(s.domain, from, to)
		if d.Count() > MaxSize {
			syntax.Fail(r.To.Start, "the family has %d members: the limit is %d", d.Count(), MaxSize)
		}
		s = s.enter(d, slot, r.Index)
		if d.Count() == 0 {
			break
		}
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
	"<": ir.Less, "<=": ir.AtMost, "=": ir.Equal, "abs": ir.Abs, "sign": ir.Sign, "floor": ir.Floor, "mod": ir.Mod,
	"sqrt": ir.Sqrt, "exp": ir.Exp, "expm1": ir.Expm1, "log": ir.Log, "log1p": ir.Log1p, "log10": ir.Log10,
	"sin": ir.Sin, "cos": ir.Cos, "tan": ir.Tan, "asin": ir.Asin, "acos": ir.Acos, "atan": ir.Atan, "atan2": ir.Atan2,
	"sinh": ir.Sinh, "cosh": ir.Cosh, "tanh": ir.Tanh, "softplus": ir.Softplus, "erf": ir.Erf, "lgamma": ir.Lgamma,
}

func (l *lowerer) expr(e *syntax.Expr, s *scope) *ir.Node {
	g := l.Graph
	l.spendOnNode(e)
	switch e.Kind {
	case syntax.Number:
		return g.Const(e.Value)
	case syntax.Size:
		return g.Const(float64(l.n))
	case syntax.Index:
		return s.indices[e.Slot].node(g)
	case syntax.Variable:
		return l.variable(e, s)
	case syntax.Element:
		values := l.symbols.Data[e.Name]
		return l.datum(l.column(e.Name, values), l.position(e, []int{len(values)}, s))
	case syntax.Entry:
		return l.entry(e, s)
	case syntax.Use:
		return l.use(e, s)
	case syntax.If:
		return l.choice(e, s)
	case syntax.Sum, syntax.Product:
		return l.reduction(e, s)
	}
	a := l.expr(e.Args[0], s)
	if len(e.Args) == 1 {
		return g.Unary(operations[e.Name], a)
	}
	b := l.expr(e.Args[1], s)
	switch e.Name {
	case ">":
		return g.Binary(ir.Less, b, a)
	case ">=":
		return g.Binary(ir.AtMost, b, a)
	case "!=":
		return g.Not(g.Binary(ir.Equal, a, b))
	}
	return g.Binary(operations[e.Name], a, b)
}

func (l *lowerer) variable(e *syntax.Expr, s *scope) *ir.Node {
	g := l.Graph
	if e.Block == nil {
		return g.Subscript(l.X, l.position(e, []int{l.X.Len}, s))
	}
	return g.Subscript(l.X, g.Binary(ir.Add, l.position(e, e.Block.Shape, s), g.Const(float64(e.Block.Offset))))
}

func (l *lowerer) column(name string, values []float64) *ir.Array {
	if l.columns[name] == nil {
		l.columns[name] = l.Graph.NewArray(ir.Array{Len: len(values), Data: values})
	}
	return l.columns[name]
}

// datum returns an element of data, counted from 1.
func (l *lowerer) datum(array *ir.Array, subscript *ir.Node) *ir.Node {
	if subscript.Op == ir.Const {
		return l.Graph.Const(array.Data[subscript.Whole(nil)-1])
	}
	return l.Graph.Subscript(array, subscript)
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
