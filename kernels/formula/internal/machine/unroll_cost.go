package machine

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/native"
)

// maxTraced bounds the operations of a program that is unrolled.
const maxTraced = 1 << 14

// Rough costs in nanoseconds, from the small problems of the catalogue and of CUTEst on one x86 server. They decide
// only whether and when a program is unrolled, and so change no result.
const (
	costOfRun      = 10
	costOfScalar   = 2  // an instruction of the interpreter
	costOfVector   = 5  // likewise, apart from its arithmetic
	costOfFunction = 20 // more for an elementary function
	costOfStage    = 20 // entering and leaving a native loop
	costOfRoutine  = 20 // the same for several loops at once
	// Unrolling takes some system calls, and time for each operation.
	costOfInstalling = 40_000
	costOfTracing    = 400
	// Unrolled code takes room in the caches that a loop leaves to the solver. It may have so many instructions for
	// each nanosecond of overhead that it saves.
	instructionsPerSaving = 16
)

// overhead returns about how much of a run's time would be saved by unrolling.
func (p *Program) overhead() int {
	code, cost := p.code, costOfRun
	if p.joined != nil {
		code, cost = p.joined, cost+costOfRoutine*len(p.routines)
	}
	for _, in := range code {
		if cost += costOfScalar; in.op == opLoop {
			cost += p.loops[in.a].overhead()
		}
	}
	for _, k := range p.matrices {
		cost += k.operations() / 2
	}
	return cost
}

func (l *loop) overhead() (cost int) {
	count := l.domain.Count()
	blocks := (count + l.width - 1) / l.width
	if l.domain.Parent != nil && !l.packed {
		blocks = max(blocks, l.domain.Filled())
	}
	stages := l.stages
	if stages == nil {
		stages = []stage{{code: l.code}}
	}
	for _, s := range stages {
		if s.kernel != nil {
			cost += blocks * costOfStage
			continue
		}
		for _, in := range s.code {
			cost += blocks * costOfVector
			switch {
			case pointByPoint(in.op):
				cost += count / 2
			case costly(in.op) || in.op == opSinCos:
				cost += blocks * costOfFunction
			}
		}
	}
	return cost
}

// pointByPoint reports whether the interpreter does a vector instruction in a plain loop.
func pointByPoint(op ir.Op) bool {
	return slices.Contains([]ir.Op{ir.Gather, ir.Others, ir.OthersChange, opProduct, opScatter, opPlace, opPick, opDeposit, opByRun}, op)
}

// runsBeforeUnrolling returns after how many runs their overhead has come to the cost of unrolling. Waiting that long
// never costs more than twice what knowing the number of runs would. It returns 0 for a program that is too large,
// or whose unrolled code could not be short enough.
func (p *Program) runsBeforeUnrolling() int {
	if p.care != nil || p.Operations() > maxTraced || !p.pays(int(p.Operations())/native.Width(p.path)) {
		return 0
	}
	return 1 + (costOfInstalling+costOfTracing*int(p.Operations()))/p.overhead()
}

// worthTracing reports whether the program and its arrays are short enough.
func (p *Program) worthTracing() bool {
	tooLong := func(array *ir.Array) bool {
		return array.Bound && array.ID < len(p.machine.arrays) && len(p.machine.arrays[array.ID]) > 4*maxTraced
	}
	return p.runsBeforeUnrolling() > 0 && !slices.ContainsFunc(p.machine.graph.Arrays, tooLong)
}

// pays reports whether unrolled code of so many instructions is likely to be faster.
func (p *Program) pays(instructions int) bool {
	return instructions <= instructionsPerSaving*p.overhead()
}
