package ir

import "math"

// maxPower is the greatest exponent that is worked out by multiplication. Its error is below maxPower/2 ulp.
const maxPower = 16

// Graph makes nodes, arrays and domains. It shares equal nodes and folds constants. It never reassociates: a
// simplification has the bits of the operation as written, but for the sign of a zero.
type Graph struct {
	Arrays []*Array // by ID

	nodes   map[nodeKey]*Node
	affines map[Affine]*Affine
	domains map[domainKey]*Domain
}

type nodeKey struct {
	op    Op
	a, b  *Node
	value uint64
	array *Array
	at    *Affine
}

// NewGraph returns an empty graph.
func NewGraph() *Graph {
	return &Graph{nodes: map[nodeKey]*Node{}, affines: map[Affine]*Affine{}, domains: map[domainKey]*Domain{}}
}

// Size returns the number of nodes.
func (g *Graph) Size() int { return len(g.nodes) }

// NewArray gives the array an ID in this graph.
func (g *Graph) NewArray(a Array) *Array {
	a.ID = len(g.Arrays)
	g.Arrays = append(g.Arrays, &a)
	return &a
}

func (g *Graph) node(key nodeKey) *Node {
	if e := g.nodes[key]; e != nil {
		return e
	}
	e := &Node{
		Op: key.op, A: key.a, B: key.b, Value: math.Float64frombits(key.value), Array: key.array, At: key.at,
		ID: len(g.nodes), Gated: key.op == Gate, WholeRuns: key.op == Others || key.op == OthersChange,
	}
	e.Uniform = !e.WholeRuns && (e.At == nil || e.At.IsConst())
	if e.Array != nil {
		e.Varies, e.Gated = e.Array.Varies, e.Array.Gated
	}
	for _, operand := range [2]*Node{e.A, e.B} {
		if operand != nil {
			e.Uniform = e.Uniform && operand.Uniform
			e.Varies = e.Varies || operand.Varies
			e.Gated = e.Gated || operand.Gated
			e.WholeRuns = e.WholeRuns || operand.WholeRuns
		}
	}
	g.nodes[key] = e
	return e
}

func (g *Graph) affine(a Affine) *Affine {
	shared := g.affines[a]
	if shared == nil {
		shared = new(a)
		g.affines[a] = shared
	}
	return shared
}

// Const returns a constant.
func (g *Graph) Const(value float64) *Node {
	return g.node(nodeKey{op: Const, value: math.Float64bits(value)})
}

// Index returns an affine function of the indices.
func (g *Graph) Index(a Affine) *Node {
	if a.IsConst() {
		return g.Const(float64(a.Const))
	}
	return g.node(nodeKey{op: Index, at: g.affine(a)})
}

// Load returns an element of an array, counted from 0.
func (g *Graph) Load(array *Array, at Affine) *Node {
	return g.node(nodeKey{op: Load, array: array, at: g.affine(at)})
}

// Subscript returns an element of an array, counted from 1.
func (g *Graph) Subscript(array *Array, subscript *Node) *Node {
	if at, ok := subscript.Affine(); ok {
		at.Const--
		return g.Load(array, at)
	}
	return g.node(nodeKey{op: Gather, array: array, a: subscript})
}

// Beside returns the element of array at the place that the Load or Gather e names in its own.
func (g *Graph) Beside(e *Node, array *Array) *Node {
	beside := g.node(nodeKey{op: e.Op, array: array, a: e.A, at: e.At})
	beside.Gated = array.Gated // the node may have been made as a target, before the array's last writer was known
	return beside
}

// Unary returns op(a).
func (g *Graph) Unary(op Op, a *Node) *Node {
	switch {
	case op == Others:
	case a.Op == Const:
		return g.Const(op.Apply(a.Value, 0))
	case op == Neg && a.Op == Neg:
		return a.A
	case op == Neg && a.Op == Index:
		return g.Binary(Sub, g.Const(0), a)
	case op == Neg && a.Op == Mul && a.A.Op == Const:
		return g.Binary(Mul, g.Const(-a.A.Value), a.B)
	}
	return g.node(nodeKey{op: op, a: a})
}

// Binary returns a op b. A constant factor or term comes first.
func (g *Graph) Binary(op Op, a, b *Node) *Node {
	if a.Op == Const && b.Op == Const && op != OthersChange {
		return g.Const(op.Apply(a.Value, b.Value))
	}
	if a.Op == Index || b.Op == Index {
		if at, ok := combine(op, a, b); ok {
			return g.Index(at)
		}
	}
	if (op == Add || op == Mul) && a.Op != Const && (b.Op == Const || b.ID < a.ID) {
		a, b = b, a
	}
	if e := g.simplify(op, a, b); e != nil {
		return e
	}
	return g.node(nodeKey{op: op, a: a, b: b})
}

func (g *Graph) simplify(op Op, a, b *Node) *Node {
	switch {
	case op == Add && a.Is(0), op == Mul && a.Is(1):
		return b
	case op == Add && b.Op == Neg:
		return g.Binary(Sub, a, b.A)
	case op == Add && a.Op == Neg:
		return g.Binary(Sub, b, a.A)
	case op == Sub && b.Op == Neg:
		return g.Binary(Add, a, b.A)
	case op == Sub && b.Op == Const:
		return g.Binary(Add, a, g.Const(-b.Value))
	case op == Mul && a.Is(-1):
		return g.Unary(Neg, b)
	case op == Mul && a.Op == Const && b.Op == Neg:
		return g.Binary(Mul, g.Const(-a.Value), b.A)
	case op == Div && b.Op == Const:
		if fraction, exponent := math.Frexp(b.Value); math.Abs(fraction) == 0.5 && max(exponent, -exponent) < 1000 {
			return g.Binary(Mul, g.Const(1/b.Value), a)
		}
	case op == Gate && a.Is(0):
		return a
	case op == Gate && a.Op == Const:
		return g.Binary(Mul, a, b)
	case op == Pow && b.Op == Const:
		return g.constantPower(a, b.Value)
	}
	return nil
}

func (g *Graph) constantPower(a *Node, k float64) *Node {
	switch {
	case k == 0:
		return g.Const(1)
	case k == 1:
		return a
	case k == 0.5:
		return g.Unary(Sqrt, a)
	case k != math.Floor(k) || math.Abs(k) > maxPower:
		return nil
	case k < 0:
		return g.Binary(Div, g.Const(1), g.constantPower(a, -k))
	}
	return g.node(nodeKey{op: Power, a: a, value: math.Float64bits(k)})
}

// Not returns 1 where a condition is 0, and 0 where it is 1.
func (g *Graph) Not(condition *Node) *Node { return g.Binary(Sub, g.Const(1), condition) }

// WithOperands returns the elementwise operation e on other operands.
func (g *Graph) WithOperands(e, a, b *Node) *Node {
	return g.node(nodeKey{op: e.Op, a: a, b: b, value: math.Float64bits(e.Value)})
}
