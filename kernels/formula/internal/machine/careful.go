package machine

import (
	"math"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/wide"
	"github.com/optsweep/optsweep/kernels/vec"
)

// wideEffort is the cost of an operation on wide numbers, in the units of pollInterval.
const wideEffort = 64

// care is what makes a program careful: it looks at each term before it is stored or added, and has package wide work
// out again any that is not finite. An element of an array whose value no float64 holds is kept here, with NaN in its
// place, so that the terms that read it are worked out again too.
type care struct {
	machine *Machine
	hazards *wide.Hazards
	limits  bool
	// kept has an entry for each array that may have such elements.
	kept       map[*ir.Array]map[int]wide.Number
	repairs    []*repair
	lastWriter map[*ir.Array]*group // of each of those arrays
	// In a program for one value that has no branches, a single NaN settles the matter.
	strict, givenUp bool
	poll            poller
}

// repair is the care of one step.
type repair struct {
	*care
	step    ir.Step
	term    *wide.Term
	compare []*ir.Array // kept arrays that the step reads, if it has a comparison, which would swallow a NaN
	others  [2]float64  // the values of its Others and OthersChange at the current point
	read    func(*ir.Node, *ir.Point) wide.Number
	point   ir.Point
}

// CompileCareful is CompileInto, or with a nil output Compile, for a slower program that gives finite results where
// the hazards make that one fail. With limits the steps are those of a derivative.
func (m *Machine) CompileCareful(output *ir.Array, steps []ir.Step, hazards *wide.Hazards, limits bool) *Program {
	c := &care{
		machine: m, hazards: hazards, limits: limits, strict: !limits && !steps[len(steps)-1].Target.Array.Bound,
		kept: map[*ir.Array]map[int]wide.Number{}, lastWriter: map[*ir.Array]*group{},
	}
	// Windows, products and matrix kernels take whole arrays of float64.
	read, plain := map[*ir.Array]bool{}, map[*ir.Array]bool{}
	for _, step := range steps {
		pointwise := step.Action == ir.Store || step.Action == ir.Accumulate || step.Action == ir.Place
		plain[step.Target.Array] = plain[step.Target.Array] || !pointwise
		for _, e := range ir.Varying(step.Value) {
			c.strict = c.strict && e.Op != ir.Gate && !compares(e.Op)
			if e.Reads() {
				read[e.Array] = true
				plain[e.Array] = plain[e.Array] || !pointwise || step.Value.WholeRuns
			}
		}
	}
	for array := range read {
		if !plain[array] && !array.Bound {
			c.kept[array] = map[int]wide.Number{}
		}
	}
	return m.compileAll(output, steps, c)
}

func compares(op ir.Op) bool { return op == ir.AtMost || op == ir.Less || op == ir.Equal }

func (c *care) newRepair(step ir.Step) int32 {
	r := &repair{care: c, step: step, term: wide.NewTerm(step.Value, nil)}
	if c.limits {
		r.term = wide.NewTerm(step.Value, c.hazards)
	}
	r.read = r.leaf
	hasComparison := false
	r.term.Nodes(func(e *ir.Node) {
		hasComparison = hasComparison || compares(e.Op) && e.Varies
		if e.Reads() {
			c.machine.use(e.Array)
		}
		if c.kept[e.Array] != nil {
			r.compare = append(r.compare, e.Array)
		}
	})
	if !hasComparison {
		r.compare = nil
	}
	c.repairs = append(c.repairs, r)
	return int32(len(c.repairs) - 1)
}

func (c *care) begin(checkpoint func()) {
	c.givenUp, c.poll = false, poller{checkpoint: checkpoint}
	for _, elements := range c.kept {
		clear(elements)
	}
}

// settle completes the kept elements of an array with the ordinary terms that have been added to it.
func (c *care) settle(array *ir.Array) {
	values, elements := c.machine.arrays[array.ID], c.kept[array]
	for k, rest := range elements {
		if sum := rest.Add(wide.Of(values[k])); sum.Fits() {
			values[k] = sum.Float()
			delete(elements, k)
		} else {
			values[k], elements[k] = math.NaN(), sum
		}
	}
}

// trusted returns the range of magnitudes in which the step's terms need no second look.
func (r *repair) trusted() (least, greatest float64) {
	for _, array := range r.compare {
		if len(r.kept[array]) > 0 {
			return 1, 0
		}
	}
	switch target := r.step.Target.Array; {
	case r.kept[target] == nil:
		return 0, math.MaxFloat64
	case r.hazards.Delicate(target), r.hazards.Delicate(target.Primal) && len(r.kept[target.Primal]) > 0:
		return wide.Least, wide.Greatest
	}
	return 0, wide.Greatest
}

func (r *repair) leaf(e *ir.Node, p *ir.Point) wide.Number {
	if !e.Reads() {
		return wide.Of(r.others[e.Op-ir.Others])
	}
	k := e.Element(p)
	value := r.machine.arrays[e.Array.ID][k]
	if math.IsNaN(value) {
		if kept, found := r.kept[e.Array][k]; found {
			return kept
		}
	}
	return wide.Of(value)
}

// redo returns what the step is to write at r.point.
func (r *repair) redo() float64 {
	if r.givenUp {
		return math.NaN()
	}
	r.poll.add(wideEffort * r.term.Size())
	value := r.term.Eval(&r.point, r.read)
	elements := r.kept[r.step.Target.Array]
	if elements == nil || value.Fits() {
		r.givenUp = r.strict && math.IsNaN(value.Float())
		return value.Float()
	}
	k := r.step.Target.Element(&r.point)
	elements[k] = elements[k].Add(value)
	return 0
}

// scalar returns the term of a step outside all loops.
func (r *repair) scalar(value float64) float64 {
	if least, greatest := r.trusted(); math.Abs(value) >= least && math.Abs(value) <= greatest {
		return value
	}
	return r.redo()
}

// block writes to dst the terms of the loop's current block, which floating point gave as x.
func (r *repair) block(l *loop, dst, x, others, othersChange []float64) {
	least, greatest := r.trusted()
	if least == 0 && vec.Norm1(x) <= greatest {
		copy(dst, x)
		return
	}
	for lane, value := range x {
		if size := math.Abs(value); !(size >= least && size <= greatest) {
			r.point, r.others = l.pointAt(lane), [2]float64{others[lane], othersChange[lane]}
			value = r.redo()
		}
		dst[lane] = value
	}
}

// term returns the register that holds what a step writes. The factors of a product count as steps with no array.
func (s *selector) term(step ir.Step) int32 {
	if s.care == nil {
		return s.vector(step.Value)
	}
	in := vectorInstruction{op: opRepair, x: s.vector(step.Value), repair: s.care.repairs[s.care.newRepair(step)]}
	in.repair.term.Nodes(func(e *ir.Node) {
		switch e.Op {
		case ir.Others:
			in.y = s.vector(e)
		case ir.OthersChange:
			in.z = s.vector(e)
		}
	})
	in.dst = s.register(nil, nil)
	s.push(in)
	return in.dst
}

// scalarTerm is term outside all loops.
func (c *compiler) scalarTerm(step ir.Step) int32 {
	register := c.scalar(step.Value)
	if c.care == nil {
		return register
	}
	c.scalars = append(c.scalars, 0)
	c.emit(opRepairScalar, int32(len(c.scalars)-1), int(register), int(c.care.newRepair(step)))
	return int32(len(c.scalars) - 1)
}

// plan notes which group is the last to write each array that may have kept elements.
func (c *care) plan(groups []*group) {
	for _, g := range groups {
		for _, step := range g.steps {
			if c.kept[step.Target.Array] != nil {
				c.lastWriter[step.Target.Array] = g
			}
		}
	}
}

// settleAfter emits the code that completes the arrays that g is the last to write.
func (c *compiler) settleAfter(g *group) {
	for _, step := range g.steps {
		if array := step.Target.Array; c.care.lastWriter[array] == g {
			delete(c.care.lastWriter, array)
			c.emit(opSettle, 0, array.ID, 0)
		}
	}
}
