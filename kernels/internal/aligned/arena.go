package aligned

import (
	"slices"
	"sync"
)

// An Arena allocates for one run, and then passes the memory on to the next. A short run on fresh memory spends more
// on page faults and garbage collection than on its arithmetic. The zero value is ready for use.
type Arena struct{ blocks [][]float64 }

// The blocks that wait for another run are bounded, so that a large run leaves nothing behind.
const (
	mostSpareBlocks  = 64
	mostSpareNumbers = 1 << 21 // 16 MiB
)

var spare struct {
	sync.Mutex
	blocks  [][]float64 // oldest first
	numbers int
}

// Vector returns n zeros.
func (a *Arena) Vector(n int) []float64 {
	v := takeSpare(n)
	if clear(v); v == nil {
		v = Vector(n)
	}
	a.blocks = append(a.blocks, v)
	return v
}

// Rows returns count vectors of n zeros, from one block.
func (a *Arena) Rows(count, n int) [][]float64 {
	stride := n
	if n >= line {
		// An odd number of lines spreads the rows' corresponding elements over the cache's sets.
		stride = ((n+line-1)/line | 1) * line
	}
	all, rows := a.Vector(count*stride), make([][]float64, count)
	for i := range rows {
		rows[i] = all[i*stride:][:n:n]
	}
	return rows
}

// Release gives up everything that the arena has returned. None of it may be used again.
func (a *Arena) Release() {
	spare.Lock()
	defer spare.Unlock()
	for _, block := range a.blocks {
		if len(block) <= mostSpareNumbers {
			spare.blocks, spare.numbers = append(spare.blocks, block), spare.numbers+len(block)
		}
	}
	for len(spare.blocks) > mostSpareBlocks || spare.numbers > mostSpareNumbers {
		removeSpare(0)
	}
	a.blocks = nil
}

func takeSpare(n int) []float64 {
	spare.Lock()
	defer spare.Unlock()
	for i, block := range slices.Backward(spare.blocks) {
		if len(block) == n {
			removeSpare(i)
			return block
		}
	}
	return nil
}

func removeSpare(i int) {
	spare.numbers -= len(spare.blocks[i])
	spare.blocks = slices.Delete(spare.blocks, i, i+1)
}
