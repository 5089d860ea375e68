package machine

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/internal/aligned"
)

// pooled reports whether an array has memory only from its first write to its last read in a run. The machine's
// buffers then serve all such arrays of all its programs.
func pooled(array *ir.Array) bool { return array.Varies && !array.Bound && array.Len > 32 }

// lastReads returns, for each group, the pooled arrays that no later one reads.
func lastReads(groups []*group) [][]*ir.Array {
	last := make([][]*ir.Array, len(groups))
	seen, read := map[*ir.Node]bool{}, map[*ir.Array]bool{}
	unseen := func(e *ir.Node) bool {
		first := e.Varies && !seen[e]
		seen[e] = true
		return first
	}
	for k, g := range slices.Backward(groups) {
		for _, step := range g.steps {
			for _, e := range ir.Sorted(unseen, step.Value) {
				if e.Reads() && pooled(e.Array) && !read[e.Array] {
					read[e.Array] = true
					last[k] = append(last[k], e.Array)
				}
			}
		}
	}
	return last
}

// borrow emits the code that gives a pooled array the smallest free buffer that it fits.
func (c *compiler) borrow(array *ir.Array) {
	m, best := c.machine, -1
	for k, buffer := range m.buffers {
		if !c.lent[k] && len(buffer) >= array.Len && (best < 0 || len(buffer) < len(m.buffers[best])) {
			best = k
		}
	}
	if best < 0 {
		// The margin lets an array of n values follow one of n-1.
		best, m.buffers, c.lent = len(m.buffers), append(m.buffers, aligned.Vector(array.Len+32)), append(c.lent, false)
	}
	c.lent[best], c.borrowed[array] = true, best
	c.emit(opBorrow, int32(best), array.ID, array.Len)
}

func (c *compiler) release(arrays []*ir.Array) {
	for _, array := range arrays {
		if k, borrowed := c.borrowed[array]; borrowed {
			c.lent[k] = false
		}
	}
}
