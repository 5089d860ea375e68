package machine

import "github.com/optsweep/optsweep/kernels/formula/internal/ir"

type compiler struct {
	*Program
	tabulate  bool
	registers map[*ir.Node]int32
	begun     map[*ir.Array]bool
	openings  map[*ir.Array]track // the rows that the current loop clears itself
	lent      []bool              // by buffer
	borrowed  map[*ir.Array]int   // the buffer of each pooled array
}

func (m *Machine) compile(steps []ir.Step, tabulate bool, output *ir.Array, care *care) *Program {
	var groups []*group
	if tabulate && care == nil {
		// What is prepared from the inputs has a schedule of its own, and so leaves that of the steps as it was.
		var functions, copies []ir.Step
		functions, steps = m.shareFunctions(steps)
		copies, steps = m.transposeColumns(steps)
		groups = append(schedule(functions, false), schedule(copies, false)...)
	}
	groups = append(groups, schedule(steps, care == nil)...)
	m.grow()
	c := &compiler{
		Program: &Program{machine: m, care: care, output: output, literals: map[int32]float64{}}, tabulate: tabulate,
		registers: map[*ir.Node]int32{}, begun: map[*ir.Array]bool{},
		lent: make([]bool, len(m.buffers)), borrowed: map[*ir.Array]int{},
		openings: map[*ir.Array]track{},
	}
	if care != nil {
		care.plan(groups)
	}
	finished := lastReads(groups)
	for k, g := range groups {
		orderWrites(g)
		for j := range g.steps {
			c.begin(g, j)
		}
		switch {
		case g.product:
			c.matrixStep(m.newProduct(g.steps[0]))
		case g.domain == nil:
			c.scalarStep(g.steps[0])
		default:
			c.loops = append(c.loops, c.loop(g))
			c.emit(opLoop, 0, len(c.loops)-1, 0)
		}
		if care != nil {
			c.settleAfter(g)
		}
		c.release(finished[k])
	}
	if output != nil && !c.begun[output] {
		c.zero(output, 0, output.Len)
	}
	return c.Program
}

func (c *compiler) emit(op ir.Op, dst int32, a, b int) {
	c.code = append(c.code, instruction{op, dst, int32(a), int32(b)})
}

// begin readies the target of the group's k-th step, if this is its first writer.
func (c *compiler) begin(g *group, k int) {
	step := g.steps[k]
	array := step.Target.Array
	if array.Bound && array != c.output || c.begun[array] {
		return
	}
	c.begun[array] = true
	if pooled(array) {
		c.borrow(array)
	}
	id := c.machine.use(array)
	switch t, opens := opening(g, k); {
	case opens:
		from, end := t.span(g.domain.Count())
		c.zero(array, 0, from)
		c.zero(array, end, array.Len)
		c.openings[array] = t
	case step.Action == ir.Accumulate || step.Action == ir.Place || array == c.output:
		c.zero(array, 0, array.Len)
	case step.Action == ir.Multiply:
		c.emit(opReset, c.scalar(c.machine.graph.Const(1)), id, 0)
	}
}

func (c *compiler) zero(array *ir.Array, from, end int) {
	if from < end {
		c.emit(opZero, int32(end), array.ID, from)
	}
}

func (c *compiler) matrixStep(k matrixKernel) {
	c.emit(opMatrix, 0, len(c.matrices), 0)
	c.matrices = append(c.matrices, k)
}

func (c *compiler) scalarStep(step ir.Step) {
	target := step.Target.Array.ID
	switch step.Action {
	case ir.Slide, ir.Spread:
		op := opSlide
		if step.Action == ir.Spread {
			op = opSpread
		}
		c.emit(op, int32(len(c.windows)), target, c.machine.use(step.Value.Array))
		c.windows = append(c.windows, step.Window)
	case ir.Outer:
		c.matrixStep(c.machine.newOuter(step))
	case ir.Gram:
		c.matrixStep(c.machine.newGram(step))
	case ir.Store:
		c.emit(opStore, c.scalarTerm(step), target, step.Target.At.Const)
	case ir.Place:
		c.emit(opAccumulate, c.scalarTerm(step), target, int(step.Places[0]))
	default:
		c.emit(opAccumulate, c.scalarTerm(step), target, step.Target.At.Const)
	}
}

// scalar returns the register of a uniform expression, and emits its code if this is its first use.
func (c *compiler) scalar(e *ir.Node) int32 {
	e = c.machine.graph.Expand(e)
	if register, known := c.registers[e]; known {
		return register
	}
	op, a, b := e.Op, 0, 0
	switch {
	case op == ir.Load:
		op, a, b = opLoad, c.machine.use(e.Array), e.At.Const
	case e.B != nil:
		a, b = int(c.scalar(e.A)), int(c.scalar(e.B))
	case e.A != nil:
		a = int(c.scalar(e.A))
	}
	register := int32(len(c.scalars))
	c.scalars, c.registers[e] = append(c.scalars, e.Value), register
	if op == ir.Const {
		c.literals[register] = e.Value
	} else {
		c.emit(op, register, a, b)
	}
	return register
}
