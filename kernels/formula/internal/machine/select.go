package machine

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

const (
	// Runs of longRun points or more, on average, get blocks of their own, in which arrays are read in place.
	// With plain arithmetic alone, which becomes a native loop, that pays from nativeRun points on.
	longRun   = 64
	nativeRun = 24
	// Over more than maxIndexTable points, counting is faster than reading a table of an index.
	maxIndexTable = 1 << 11
)

// selector chooses the instructions of one loop. A fused instruction has the bits of the operations it replaces.
type selector struct {
	*compiler
	graph *ir.Graph
	l     *loop
	uses  map[*ir.Node]int
	held  map[*ir.Node]int32
}

func (c *compiler) loop(g *group) *loop {
	d := g.domain
	l := &loop{
		domain: d, width: min(blockSize, d.Count()), vectors: make([][]float64, 1), constants: map[int32]int32{},
		packed: packs(g),
	}
	if g.wholeRuns {
		l.width = max(l.width, d.Longest())
	}
	s := &selector{compiler: c, graph: c.machine.graph, l: l, uses: map[*ir.Node]int{}, held: map[*ir.Node]int32{}}
	for _, step := range g.steps {
		s.count(step.Value)
	}
	for _, step := range g.steps {
		s.step(step)
	}
	c.machine.allocate(l)
	switch m := c.machine; {
	case d.Parent == nil:
	case c.tabulate && c.care == nil && !m.once:
		m.placeRoom -= 2 * l.planPieces(m.placeRoom/2)
	default:
		l.planPieces(0)
	}
	return l
}

func (s *selector) count(e *ir.Node) {
	if e == nil || e.Uniform {
		return
	}
	e = s.graph.Expand(e)
	if s.uses[e]++; s.uses[e] == 1 {
		s.count(e.A)
		s.count(e.B)
	}
}

// locate fills in the place that an Index or a Load names.
func (s *selector) locate(in vectorInstruction, e *ir.Node) vectorInstruction {
	if e.Array != nil {
		in.array = s.machine.use(e.Array)
	}
	if e.At != nil {
		d := s.l.domain
		switch in.stride = e.At.Stride(d.Depth()); {
		case d.Parent == nil:
			in.track, _ = trackOf(d, e)
		case e.At.Depth == d.Depth() && e.At.Levels() == 0:
			in.base = e.At.Const
		default:
			in.at, in.base = e.At, e.At.Const
		}
	}
	return in
}

// broken reports whether the instruction cannot treat a block as one run.
func (s *selector) broken(in vectorInstruction) bool {
	return s.l.packed && (in.at != nil && in.op != opPlace || in.op == ir.Others || in.op == ir.OthersChange)
}

func (s *selector) push(in vectorInstruction) {
	switch {
	case s.broken(in):
		in.op, in.each = opByRun, in.op
	case in.op == ir.Load && in.stride == 1:
		s.l.views = append(s.l.views, in)
		return
	}
	s.l.code = append(s.l.code, in)
}

func (s *selector) step(step ir.Step) {
	opening, opens := s.openings[step.Target.Array]
	delete(s.openings, step.Target.Array)
	in, value := s.locate(vectorInstruction{places: step.Places}, step.Target), step.Value
	factor, scaled := s.scaled(value)
	product := s.product(value)
	if s.broken(in) || s.care != nil {
		factor, product = nil, nil
	}
	var places []int32
	if step.Action == ir.Accumulate && (in.stride != 0 || step.Target.Op == ir.Gather) {
		places = s.placesOf(step.Target)
	}
	switch {
	case places != nil:
		in = vectorInstruction{op: opDeposit, array: in.array, places: places, x: s.term(step)}
	case step.Action == ir.Store:
		in.op, in.x = opSet, s.term(step)
	case step.Action == ir.Multiply:
		in.op, in.x = opProduct, s.term(step)
	case step.Action == ir.Place:
		in.op, in.x = opPlace, s.term(step)
	case step.Target.Op == ir.Gather:
		in.op, in.x, in.y = opScatter, s.term(step), s.vector(step.Target.A)
	case in.stride == 0 && product != nil:
		in.op, in.x, in.y = opDot, s.vector(product.A), s.vector(product.B)
	case in.stride == 0:
		in.op, in.x = opSum, s.term(step)
	case in.stride == 1 && factor != nil:
		in.op, in.a, in.x = opAxpy, s.scalar(factor), s.vector(scaled)
	case in.stride == 1 && product != nil:
		in.op, in.x, in.y = opAddMul, s.vector(product.A), s.vector(product.B)
	default:
		in.op, in.x = opAdd, s.term(step)
	}
	if opens {
		s.push(vectorInstruction{op: opClear, array: in.array, track: opening})
	}
	s.push(in)
}

// open reports whether e has yet to be computed in this loop, and will not come from a table.
func (s *selector) open(e *ir.Node) bool { return !e.Uniform && e.Varies && s.held[e] == 0 }

// scaled splits e into a uniform factor and the rest. Without such a factor it returns nil and e.
func (s *selector) scaled(e *ir.Node) (factor, rest *ir.Node) {
	switch {
	case !s.open(e):
	case e.Op == ir.Neg:
		return s.graph.Const(-1), e.A
	case e.Op == ir.Mul && e.A.Uniform:
		return e.A, e.B
	case e.Op == ir.Mul && e.B.Uniform:
		return e.B, e.A
	}
	return nil, e
}

// product returns e as a product of two vectors that nothing else needs, or nil.
func (s *selector) product(e *ir.Node) *ir.Node {
	if e = s.graph.Expand(e); s.open(e) && e.Op == ir.Mul && !e.A.Uniform && !e.B.Uniform && s.uses[e] == 1 {
		return e
	}
	return nil
}

func (s *selector) register(e *ir.Node, memory []float64) int32 {
	s.l.vectors = append(s.l.vectors, memory)
	s.held[e] = int32(len(s.l.vectors) - 1)
	return s.held[e]
}

// vector returns the register that holds e, and emits its code if this is its first use.
func (s *selector) vector(e *ir.Node) int32 {
	e = s.graph.Expand(e)
	if s.held[e] != 0 {
		return s.held[e]
	}
	if e.Op == ir.Const && s.l.width <= blockSize {
		register := s.register(e, s.machine.constant(e, s.l.width))
		s.l.constants[register] = s.scalar(e)
		return register
	}
	if d := s.l.domain; s.tabulate && !e.Varies && !e.Uniform && e.Op != ir.Load {
		if e.Op != ir.Index || d.Count() <= maxIndexTable {
			if table := s.machine.table(d, e); table != nil {
				return s.vector(table)
			}
		}
	}
	in := s.instruction(e)
	if in.op == opSinCos {
		in.dst, in.second = s.register(s.graph.Unary(ir.Sin, e.A), nil), s.register(s.graph.Unary(ir.Cos, e.A), nil)
	} else {
		in.dst = s.register(e, nil)
	}
	s.push(in)
	return s.held[e]
}

// newScalar returns a register that a native loop is given a value in, anew for each block.
func (s *selector) newScalar() int32 {
	s.scalars = append(s.scalars, 0)
	return int32(len(s.scalars) - 1)
}

func (s *selector) instruction(e *ir.Node) vectorInstruction {
	switch {
	case e.Uniform:
		return vectorInstruction{op: opFill, a: s.scalar(e)}
	case e.Op == ir.Index:
		return s.locate(vectorInstruction{op: e.Op, a: s.newScalar()}, e)
	case e.Reads():
		return s.read(e)
	case e.Op == ir.Others:
		return vectorInstruction{op: e.Op, x: s.term(ir.Step{Target: e, Value: e.A})}
	case e.Op == ir.OthersChange:
		return vectorInstruction{op: e.Op, x: s.term(ir.Step{Target: e, Value: e.A}), y: s.term(ir.Step{Target: e, Value: e.B})}
	case e.Op == ir.Add || e.Op == ir.Sub:
		return s.addition(e)
	case e.Op == ir.Mul && e.A.Uniform:
		return vectorInstruction{op: opScale, a: s.scalar(e.A), x: s.vector(e.B)}
	case e.Op == ir.Mul && e.B.Uniform:
		return vectorInstruction{op: opScale, a: s.scalar(e.B), x: s.vector(e.A)}
	case e.Op == ir.Sin && s.uses[s.graph.Unary(ir.Cos, e.A)] > 0, e.Op == ir.Cos && s.uses[s.graph.Unary(ir.Sin, e.A)] > 0:
		return vectorInstruction{op: opSinCos, x: s.vector(e.A)}
	case e.B == nil:
		return vectorInstruction{op: e.Op, x: s.vector(e.A)}
	}
	return vectorInstruction{op: e.Op, x: s.vector(e.A), y: s.vector(e.B)}
}

func (s *selector) addition(e *ir.Node) vectorInstruction {
	a, x := s.scaled(e.A)
	b, y := s.scaled(e.B)
	subtract := e.Op == ir.Sub
	signed := func(e *ir.Node) int32 {
		if subtract {
			e = s.graph.Unary(ir.Neg, e)
		}
		return s.scalar(e)
	}
	left, right := s.product(x), s.product(y)
	switch {
	case a != nil && b != nil:
		return vectorInstruction{op: opAxpby, a: s.scalar(a), x: s.vector(x), b: signed(b), y: s.vector(y)}
	case b != nil:
		return vectorInstruction{op: opAddScaled, x: s.vector(x), a: signed(b), y: s.vector(y)}
	case a != nil && subtract:
		return vectorInstruction{op: opAxpby, a: s.scalar(a), x: s.vector(x), b: signed(s.graph.Const(1)), y: s.vector(y)}
	case a != nil:
		return vectorInstruction{op: opAddScaled, a: s.scalar(a), y: s.vector(x), x: s.vector(y)}
	case right != nil && !subtract:
		return vectorInstruction{op: opMulAdd, z: s.vector(x), x: s.vector(right.A), y: s.vector(right.B)}
	case left != nil && !subtract:
		return vectorInstruction{op: opMulAdd, x: s.vector(left.A), y: s.vector(left.B), z: s.vector(y)}
	case y.Uniform:
		return vectorInstruction{op: opShift, a: signed(y), x: s.vector(x)}
	case x.Uniform && !subtract:
		return vectorInstruction{op: opShift, a: s.scalar(x), x: s.vector(y)}
	}
	return vectorInstruction{op: e.Op, x: s.vector(x), y: s.vector(y)}
}
