// Package machine compiles steps and runs them. What lies outside all loops, or is the same throughout one, becomes
// scalar instructions. A loop becomes vector instructions that each handle a block of points through kernels/vec, so
// that the cost of interpreting is shared by the block and all intermediate values stay in the first-level cache.
// Where package native can, it turns each stretch of plain arithmetic among them into one loop with the same bits.
// A small program that runs often is traced, and package unroll makes all of it one piece of code without loops.
package machine

import (
	"cmp"
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/vec"
)

const (
	none      = -1 // as the ID of an array
	blockSize = ir.BlockSize
	// pollInterval is about how many operations a run takes between calls of Checkpoint: some milliseconds' worth.
	pollInterval = 1 << 23
	// tableBudget bounds the number of values that are computed once because they do not depend on the inputs.
	tableBudget = 2 << 20
)

// Machine holds the memory that the programs of one graph share. They run one at a time.
type Machine struct {
	// Checkpoint, unless nil, is called now and then in a long run, which it may end by a panic.
	Checkpoint func()

	graph     *ir.Graph
	arrays    [][]float64 // by ID
	settled   map[*ir.Array]bool
	tables    map[tableKey]*ir.Node
	tableRoom int
	places    map[placesKey][]int32
	placeRoom int
	once      bool                      // each program runs only once
	constants map[*ir.Node][]float64    // a block of copies of each
	matrices  map[ir.Layout][][]float64 // the rows of each
	patterns  map[placesKey]*compressed // of sparse products
	scratch   []float64                 // for vector registers
	buffers   [][]float64               // for pooled arrays
	result    int                       // the ID of the array that runs return, or none
}

type tableKey struct {
	domain *ir.Domain
	value  *ir.Node
}

// New returns a machine for the graph.
func New(g *ir.Graph) *Machine {
	return &Machine{
		graph: g, settled: map[*ir.Array]bool{}, tables: map[tableKey]*ir.Node{}, tableRoom: tableBudget,
		places: map[placesKey][]int32{}, placeRoom: placeBudget,
		constants: map[*ir.Node][]float64{}, matrices: map[ir.Layout][][]float64{},
		patterns: map[placesKey]*compressed{}, result: none,
	}
}

// NewForOneRun returns a machine for programs that run only once, and so gain nothing from tables or native code.
func NewForOneRun(g *ir.Graph) *Machine {
	m := New(g)
	m.tableRoom, m.once = 0, true
	return m
}

// Bind gives a Bound array its memory, until the next call.
func (m *Machine) Bind(array *ir.Array, memory []float64) {
	if array.ID >= len(m.arrays) {
		m.grow()
	}
	m.arrays[array.ID] = memory
}

// Values returns an array that the last run wrote and did not read, on a machine for one run.
func (m *Machine) Values(array *ir.Array) []float64 { return m.arrays[array.ID] }

// SetResult names an array of one element, which [Program.Run] is to return. It must come before any run.
func (m *Machine) SetResult(array *ir.Array) { m.result = m.use(array) }

// Compile returns the program of the steps. Those that do not depend on the inputs are run now, and only now.
// The caller clears a Bound array that the steps add to.
func (m *Machine) Compile(steps []ir.Step) *Program { return m.CompileInto(nil, steps) }

// CompileInto is Compile for steps that add to the Bound array output, which the program itself clears.
func (m *Machine) CompileInto(output *ir.Array, steps []ir.Step) *Program {
	return m.compileAll(output, steps, nil)
}

func (m *Machine) compileAll(output *ir.Array, steps []ir.Step, care *care) *Program {
	var once, always []ir.Step
	for _, step := range steps {
		if array := step.Target.Array; array.Varies {
			always = append(always, step)
		} else if !m.settled[array] {
			m.settled[array] = true
			once = append(once, step)
		}
	}
	if len(once) > 0 {
		m.compile(once, false, nil, nil).run(nil)
	}
	p := m.compile(always, true, output, care)
	if p.path = vec.Active(); !m.once {
		p.fuse(p.path)
		p.Direct, p.wait = NoDirect, p.runsBeforeUnrolling()
	}
	return p
}

// use returns the ID of an array, which from now on has memory unless it is Bound or pooled.
func (m *Machine) use(array *ir.Array) int {
	m.grow()
	if m.arrays[array.ID] == nil && !array.Bound && !pooled(array) {
		if m.arrays[array.ID] = array.Data; array.Data == nil {
			m.arrays[array.ID] = aligned.Vector(array.Len)
		}
	}
	return array.ID
}

func (m *Machine) grow() {
	m.arrays = append(m.arrays, make([][]float64, len(m.graph.Arrays)-len(m.arrays))...)
}

// table returns a Load of the values over d of e, which does not depend on the inputs, or nil if there is no room.
func (m *Machine) table(d *ir.Domain, e *ir.Node) *ir.Node {
	key := tableKey{d, e}
	if m.tables[key] == nil && d.Count() <= m.tableRoom {
		m.tableRoom -= d.Count()
		m.tables[key] = m.graph.Load(m.graph.NewArray(ir.Array{Len: d.Count()}), d.Ordinal())
		m.compile([]ir.Step{{Action: ir.Store, Domain: d, Target: m.tables[key], Value: e}}, false, nil, nil).run(nil)
	}
	return m.tables[key]
}

// group is steps that share one loop, or a single step that is not a loop.
type group struct {
	groupKey
	steps []ir.Step
}

type groupKey struct {
	wave      int // the length of the longest chain of arrays that must be complete first
	domain    *ir.Domain
	wholeRuns bool
	product   bool // the one step runs on the matrix kernels
}

// schedule runs each step as early as it can, and joins those that are then ready and have the same domain.
// With products, those with a matrix get groups of their own.
func schedule(steps []ir.Step, products bool) []*group {
	complete := map[*ir.Array]int{}
	waves := map[*ir.Node]int{}
	var wave func(e *ir.Node) int
	wave = func(e *ir.Node) int {
		if e == nil || e.Op == ir.Const {
			return 0
		}
		if e.Reads() {
			return complete[e.Array]
		}
		w, known := waves[e]
		if !known {
			w = max(wave(e.A), wave(e.B))
			waves[e] = w
		}
		return w
	}
	var groups []*group
	loops := map[groupKey]*group{}
	for _, step := range steps {
		if step.Domain.Count() == 0 {
			continue
		}
		key := groupKey{wave(step.Value), step.Domain, step.Value.WholeRuns, products && isProduct(step)}
		complete[step.Target.Array] = max(complete[step.Target.Array], key.wave+1)
		if loops[key] == nil || key.domain == nil || key.product {
			loops[key] = &group{groupKey: key}
			groups = append(groups, loops[key])
		}
		loops[key].steps = append(loops[key].steps, step)
	}
	// The longest loop of a wave goes first, as it has the most to gain from finding an array untouched.
	slices.SortStableFunc(groups, func(a, b *group) int {
		return cmp.Or(cmp.Compare(a.wave, b.wave), cmp.Compare(max(b.domain.Count(), short), max(a.domain.Count(), short)))
	})
	return groups
}
