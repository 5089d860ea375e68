package machine

import (
	"slices"
	"unsafe"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/native"
	"github.com/optsweep/optsweep/kernels/formula/internal/unroll"
	"github.com/optsweep/optsweep/kernels/vec"
)

const (
	// maxTraced bounds the operations of a program that is traced, and the elements of its arrays.
	maxTraced = 1 << 14
	// runsBeforeUnrolling is how often a program is interpreted first.
	runsBeforeUnrolling = 1000
)

// unrolling is what a Program knows of its code without loops.
type unrolling struct {
	// Direct runs that code without the Program, if it allows that.
	Direct Direct

	wait     int       // the runs until it is made; 0 if it has been, or never will be
	unrolled *unrolled // for the current path, or nil
	byPath   map[vec.Path]*unrolled
}

// unrolled is a whole program as code without loops.
type unrolled struct {
	*unroll.Code
	inputs, outputs []int  // the IDs of the code's arrays
	lengths         [2]int // of the first of each
}

func (p *Program) planUnrolling() {
	p.Direct = Direct{path: noPath}
	if p.care == nil && p.Operations() <= maxTraced {
		p.wait = runsBeforeUnrolling + 8*int(p.Operations())
	}
}

func (p *Program) changePath() {
	if p.byPath != nil {
		p.Unroll()
	}
}

// Unroll makes the code without loops now, and reports whether the program has any. Its arrays must be bound.
func (p *Program) Unroll() bool {
	if p.byPath == nil {
		p.byPath = map[vec.Path]*unrolled{}
	}
	u, tried := p.byPath[p.path]
	if !tried {
		u = p.makeUnrolled()
		p.byPath[p.path] = u
	}
	p.wait, p.unrolled, p.Direct = 0, u, u.direct(p)
	return u != nil
}

func (p *Program) makeUnrolled() *unrolled {
	if !native.Supported(p.path) || p.care != nil || p.Operations() > maxTraced {
		return nil
	}
	if slices.ContainsFunc(p.machine.graph.Arrays, p.machine.tooLongToTrace) {
		return nil
	}
	t, plan := p.trace(native.Width(p.path))
	if plan == nil || len(t.inputs) == 0 || len(t.outputs) == 0 {
		return nil
	}
	if scalar, other := p.trace(1); other != nil && other.Instructions() <= plan.Instructions() {
		t, plan = scalar, other
	}
	code, err := plan.Install(p.path)
	if err != nil {
		return nil
	}
	return &unrolled{code, t.inputs, t.outputs, [2]int{t.length(t.inputs[0]), t.length(t.outputs[0])}}
}

func (m *Machine) tooLongToTrace(array *ir.Array) bool {
	return array.Bound && array.ID < len(m.arrays) && len(m.arrays[array.ID]) > 4*maxTraced
}

func (u *unrolled) run(arrays [][]float64) {
	for k := 1; k < len(u.inputs); k++ {
		copy(u.Inputs[k], arrays[u.inputs[k]])
	}
	// Slicing checks the bounds that the code does not.
	u.Run(arrays[u.inputs[0]][:u.lengths[0]], arrays[u.outputs[0]][:u.lengths[1]])
	for k := 1; k < len(u.outputs); k++ {
		copy(arrays[u.outputs[k]], u.Outputs[k])
	}
}

const noPath vec.Path = -1

// Direct is the shortest way into a program that reads one Bound array and gives one number through [Machine.Values].
// It needs no Bind. Its output is the Bound array that the program writes, or if there is none the array of that number.
type Direct struct {
	path            vec.Path
	inputs, outputs int // lengths
	entry           native.Entry
	result          *float64
}

func (u *unrolled) direct(p *Program) Direct {
	if u == nil || u.Whole() == nil || len(u.inputs) != 1 || len(u.outputs) > 2 {
		return Direct{path: noPath}
	}
	last := len(u.outputs) - 1
	result := p.machine.arrays[u.outputs[last]]
	if !slices.Contains(p.machine.watched, u.outputs[last]) || len(result) != 1 {
		return Direct{path: noPath}
	}
	if last > 0 {
		result = u.Outputs[last]
	}
	return Direct{p.path, u.lengths[0], u.lengths[1], *u.Whole(), &result[0]}
}

// Takes reports whether Call may be given these arrays now.
func (d *Direct) Takes(input, output []float64) bool {
	return len(input) == d.inputs && len(output) == d.outputs && vec.Active() == d.path
}

// Call runs the program and returns the number.
func (d *Direct) Call(input, output []float64) float64 {
	d.entry.Call(unsafe.SliceData(input), unsafe.SliceData(output))
	return *d.result
}
