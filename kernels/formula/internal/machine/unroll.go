package machine

import (
	"slices"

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
	inputs                    []int // the IDs of the code's arrays
	output                    int
	inputLength, outputLength int // of the first input and of the output
}

func (p *Program) planUnrolling() {
	p.Direct = NoDirect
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
	p.wait, p.unrolled, p.Direct = 0, u, u.direct(p.path)
	return u != nil
}

func (p *Program) makeUnrolled() *unrolled {
	if !native.Supported(p.path) || p.care != nil || p.Operations() > maxTraced {
		return nil
	}
	if slices.ContainsFunc(p.machine.graph.Arrays, p.machine.tooLongToTrace) {
		return nil
	}
	t, plan := p.trace(false)
	if plan == nil {
		return nil
	}
	if scalar, other := p.trace(true); other != nil && other.Instructions() <= plan.Instructions() {
		t, plan = scalar, other
	}
	code, err := plan.Install()
	if err != nil {
		return nil
	}
	return &unrolled{code, t.inputs, t.output, t.length(t.inputs[0]), len(t.arrays[t.output])}
}

func (m *Machine) tooLongToTrace(array *ir.Array) bool {
	return array.Bound && array.ID < len(m.arrays) && len(m.arrays[array.ID]) > 4*maxTraced
}

func (u *unrolled) run(arrays [][]float64) float64 {
	for k, copied := range u.Inputs {
		copy(copied, arrays[u.inputs[k+1]])
	}
	// Slicing checks the bounds that the code does not.
	var output []float64
	if u.output != none {
		output = arrays[u.output][:u.outputLength]
	}
	return u.Run(arrays[u.inputs[0]][:u.inputLength], output)
}

// Direct is the shortest way into a program that reads one Bound array and writes at most one, and needs no Bind. Its
// Entry may be called while that Path is active, with arrays of those lengths.
type Direct struct {
	native.Entry
	Path                      vec.Path
	InputLength, OutputLength int
	// Guarded is set if a result of NaN means that the Program must be run instead.
	Guarded bool
}

// NoDirect is a Direct that may never be called.
var NoDirect = Direct{Path: -1}

func (u *unrolled) direct(path vec.Path) Direct {
	if u == nil || u.Whole() == nil || len(u.inputs) != 1 {
		return NoDirect
	}
	return Direct{*u.Whole(), path, u.inputLength, u.outputLength, u.Guarded}
}
