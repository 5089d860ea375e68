package machine

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/native"
	"github.com/optsweep/optsweep/kernels/formula/internal/unroll"
	"github.com/optsweep/optsweep/kernels/vec"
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
	// The IDs of the arrays that the code reaches in place, or none, and of the inputs that it has copies of.
	input, output             int
	copied                    []int
	inputLength, outputLength int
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
	if !native.Supported(p.path) || !p.worthTracing() {
		return nil
	}
	t, plan := p.trace(false)
	if plan == nil {
		return nil
	}
	// Where shuffles have used up what the lanes gain, scalar code is shorter.
	if len(p.loops)+len(p.matrices) > 0 && 2*int64(plan.Instructions()) > p.Operations() {
		if scalar, other := p.trace(true); other != nil && other.Instructions() <= plan.Instructions() {
			t, plan = scalar, other
		}
	}
	if !p.pays(plan.Instructions()) {
		return nil
	}
	code, err := plan.Install()
	if err != nil {
		return nil
	}
	u := &unrolled{Code: code, input: none, output: t.output, outputLength: len(t.arrays[t.output])}
	if len(t.inputs) > 0 {
		u.input, u.inputLength, u.copied = t.inputs[0], t.length(t.inputs[0]), t.inputs[1:]
	}
	return u
}

func (u *unrolled) run(arrays [][]float64) float64 {
	for k, id := range u.copied {
		copy(u.Inputs[k], arrays[id])
	}
	// Slicing checks the bounds that the code does not.
	var input, output []float64
	if u.input != none {
		input = arrays[u.input][:u.inputLength]
	}
	if u.output != none {
		output = arrays[u.output][:u.outputLength]
	}
	return u.Run(input, output)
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
	if u == nil || u.Whole() == nil || u.input == none || len(u.copied) > 0 {
		return NoDirect
	}
	return Direct{*u.Whole(), path, u.inputLength, u.outputLength, u.Guarded}
}
