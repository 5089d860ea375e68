package machine

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/vec"
)

// The instructions beyond the elementwise operations of ir. Those up to opSpread are scalar.
const (
	opLoad       = ir.OthersChange + 1 + iota // dst = arrays[a][b]
	opStore                                   // arrays[a][b] = dst
	opAccumulate                              // arrays[a][b] += dst
	opReset                                   // all of arrays[a] = dst
	opLoop                                    // run loops[a]
	opSlide                                   // apply windows[dst] to arrays[b], giving arrays[a]
	opSpread                                  // likewise, transposed
	firstVectorOp
)

type instruction struct {
	op        ir.Op
	dst, a, b int32
}

// Program is compiled steps.
type Program struct {
	machine *Machine
	code    []instruction
	scalars []float64 // the registers; each is written once in a run, or holds a constant
	loops   []*loop
	windows []*ir.Window
}

// Run carries out the steps. It does not allocate.
func (p *Program) Run() {
	s, arrays := p.scalars, p.machine.arrays
	for _, in := range p.code {
		switch in.op {
		case ir.Add:
			s[in.dst] = s[in.a] + s[in.b]
		case ir.Sub:
			s[in.dst] = s[in.a] - s[in.b]
		case ir.Mul:
			s[in.dst] = s[in.a] * s[in.b]
		case ir.Div:
			s[in.dst] = s[in.a] / s[in.b]
		case ir.Neg:
			s[in.dst] = -s[in.a]
		case opLoad:
			s[in.dst] = arrays[in.a][in.b]
		case opStore:
			arrays[in.a][in.b] = s[in.dst]
		case opAccumulate:
			arrays[in.a][in.b] += s[in.dst]
		case opReset:
			if array := arrays[in.a]; len(array) == 1 {
				array[0] = s[in.dst]
			} else {
				vec.Fill(array, s[in.dst])
			}
		case opLoop:
			p.loops[in.a].run(s, arrays)
		case opSlide:
			p.windows[in.dst].Slide(arrays[in.a], arrays[in.b])
		case opSpread:
			p.windows[in.dst].Spread(arrays[in.a], arrays[in.b])
		default:
			s[in.dst] = in.op.Apply(s[in.a], s[in.b])
		}
	}
}

// Operations returns about how many elementary operations a run takes.
func (p *Program) Operations() int64 {
	count := int64(len(p.code))
	for _, l := range p.loops {
		count += int64(l.domain.Count()) * int64(len(l.code))
	}
	for _, w := range p.windows {
		count += 2 * int64(w.Count)
	}
	return count
}

type compiler struct {
	*Program
	registers map[*ir.Node]int32
	tabulate  bool
}

func (m *Machine) compile(steps []ir.Step, tabulate bool) *Program {
	m.grow()
	c := &compiler{Program: &Program{machine: m}, registers: map[*ir.Node]int32{}, tabulate: tabulate}
	c.resets(steps)
	for _, g := range schedule(steps) {
		if g.domain == nil {
			c.scalarStep(g.steps[0])
			continue
		}
		c.loops = append(c.loops, c.loop(g))
		c.emit(opLoop, 0, len(c.loops)-1, 0)
	}
	return c.Program
}

func (c *compiler) emit(op ir.Op, dst int32, a, b int) {
	c.code = append(c.code, instruction{op, dst, int32(a), int32(b)})
}

func (c *compiler) resets(steps []ir.Step) {
	done := map[*ir.Array]bool{}
	for _, step := range steps {
		array, start := step.Target.Array, 0.0
		id := c.machine.use(array)
		if array.Bound || done[array] || step.Action == ir.Store || step.Window != nil {
			continue
		}
		if step.Action == ir.Multiply {
			start = 1
		}
		done[array] = true
		c.emit(opReset, c.scalar(c.machine.graph.Const(start)), id, 0)
	}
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
	case ir.Store:
		c.emit(opStore, c.scalar(step.Value), target, step.Target.At.Const)
	case ir.Place:
		c.emit(opAccumulate, c.scalar(step.Value), target, int(step.Places[0]))
	default:
		c.emit(opAccumulate, c.scalar(step.Value), target, step.Target.At.Const)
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
	if op != ir.Const {
		c.emit(op, register, a, b)
	}
	return register
}
