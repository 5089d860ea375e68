package machine

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/vec"
)

// lastUses returns, for each register, the last instruction that reads it.
func (l *loop) lastUses() []int {
	lastUse := make([]int, len(l.vectors))
	for k, in := range l.code {
		lastUse[in.x], lastUse[in.y], lastUse[in.z] = k, k, k
	}
	return lastUse
}

// allocate gives the loop's registers their memory. One that is no longer needed hands its memory to the next.
func (m *Machine) allocate(l *loop) {
	lastUse := l.lastUses()
	slots, count := make([]int, len(l.vectors)), 1 // slot 0 belongs to register 0, and means "none" for the others
	var free []int
	take := func(register int32) {
		if len(free) == 0 {
			free, count = append(free, count), count+1
		}
		slots[register], free = free[len(free)-1], free[:len(free)-1]
	}
	for k, in := range l.code {
		inPlace := in.op != ir.Others && in.op != ir.OthersChange && in.op != opSinCos && in.op != opByRun
		if !inPlace && in.dst != 0 {
			take(in.dst)
		}
		if in.second != 0 {
			take(in.second)
		}
		for _, operand := range [3]int32{in.x, in.y, in.z} {
			if lastUse[operand] == k && slots[operand] != 0 {
				lastUse[operand], free = -1, append(free, slots[operand])
			}
		}
		if inPlace && in.dst != 0 {
			take(in.dst)
		}
	}

	pitch := (l.width + 7) &^ 7 // whole cache lines
	if len(m.scratch) < count*pitch {
		m.scratch = aligned.Vector(count * pitch)
	}
	for register, slot := range slots {
		if slot != 0 || register == 0 {
			l.vectors[register] = m.scratch[slot*pitch:][:l.width]
		}
	}
}

// constant returns at least width copies of a constant.
func (m *Machine) constant(e *ir.Node, width int) []float64 {
	if len(m.constants[e]) < width {
		m.constants[e] = aligned.Vector(width)
		vec.Fill(m.constants[e], e.Value)
	}
	return m.constants[e]
}
