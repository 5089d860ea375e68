package wide

import (
	"math"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// Term evaluates one expression at one point at a time.
type Term struct {
	limits  bool // zeros and infinities stand for limits
	code    []operation
	results []Number
}

type operation struct {
	*ir.Node
	a, b     int // the places of the operands
	singular bool
}

// NewTerm prepares an expression. With hazards it is a derivative, and takes limits at their singular zeros.
// Without them a zero is a zero, so that 0/0 stays NaN.
func NewTerm(e *ir.Node, hazards *Hazards) *Term {
	t, places := &Term{limits: hazards != nil}, map[*ir.Node]int{}
	var visit func(e *ir.Node) int
	visit = func(e *ir.Node) int {
		if place, known := places[e]; known {
			return place
		}
		o := operation{Node: e, singular: t.limits && hazards.zeros[e]}
		if !IsLeaf(e) && e.A != nil {
			o.a = visit(e.A)
			o.b = o.a
		}
		if !IsLeaf(e) && e.B != nil {
			o.b = visit(e.B)
		}
		places[e] = len(t.code)
		t.code = append(t.code, o)
		return places[e]
	}
	visit(e)
	t.results = make([]Number, len(t.code))
	return t
}

// IsLeaf reports whether Eval asks its caller for the value of e, which depends on more than one point's operands.
func IsLeaf(e *ir.Node) bool { return e.Reads() || e.Op == ir.Others || e.Op == ir.OthersChange }

// Nodes calls visit with each node that Eval evaluates.
func (t *Term) Nodes(visit func(e *ir.Node)) {
	for _, o := range t.code {
		visit(o.Node)
	}
}

// Size returns the number of those nodes.
func (t *Term) Size() int { return len(t.code) }

// Eval returns the value at p.
func (t *Term) Eval(p *ir.Point, leaf func(e *ir.Node, p *ir.Point) Number) Number {
	var result Number
	for k := range t.code {
		o := &t.code[k]
		switch {
		case o.Op == ir.Const || o.Op == ir.Index:
			result = t.input(Of(o.Eval(p)))
		case IsLeaf(o.Node):
			result = t.input(leaf(o.Node, p))
		case o.Op == ir.Power:
			result = raise(t.results[o.a], int(o.Value))
		default:
			result = t.apply(o.Op, t.results[o.a], t.results[o.b])
		}
		if o.singular && result.fraction == 0 {
			result = infinitesimal
		}
		t.results[k] = result
	}
	return result
}

// input takes an infinity that was worked out earlier, such as a constant 1/0, as the limit of large numbers.
func (t *Term) input(a Number) Number {
	if t.limits && math.IsInf(a.fraction, 0) {
		return scaled(math.Copysign(1, a.fraction), limitExponent)
	}
	return a
}
