package aligned

import (
	"slices"
	"sync"
)

// An Arena allocates for one run, and then passes the memory on to the next. A short run on fresh memory spends more
// on page faults and garbage collection than on its arithmetic. The zero value is ready for use.
type Arena struct {
	blocks [][]float64
	// slab, if not nil, serves every request that it still has room for.
	slab *slab
}

// A slab holds all the vectors of a small run, and the lists of them, so that the run allocates nothing for either.
type slab struct {
	numbers      []float64
	lists        [128][]float64
	used, listed int
}

const slabNumbers = 4096

var slabs = sync.Pool{New: func() any { return &slab{numbers: Vector(slabNumbers)} }}

// WithSlab returns an arena that is quicker for small vectors. It is for callers that are sure to release it.
func WithSlab() Arena { return Arena{slab: slabs.Get().(*slab)} }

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
	if s := a.slab; s != nil && n <= slabNumbers-s.used {
		v := s.numbers[s.used:][:n:n]
		s.used += (n + line - 1) / line * line
		clear(v)
		return v
	}
	v := takeSpare(n)
	if clear(v); v == nil {
		v = Vector(n)
	}
	a.blocks = append(a.blocks, v)
	return v
}

// List returns room for count vectors.
func (a *Arena) List(count int) [][]float64 {
	s := a.slab
	if s == nil || count > len(s.lists)-s.listed {
		return make([][]float64, count)
	}
	s.listed += count
	return s.lists[s.listed-count : s.listed : s.listed]
}

// Rows returns count vectors of n zeros, from one block.
func (a *Arena) Rows(count, n int) [][]float64 {
	stride := n
	if n >= line {
		// An odd number of lines spreads the rows' corresponding elements over the cache's sets.
		stride = ((n+line-1)/line | 1) * line
	}
	all, rows := a.Vector(count*stride), a.List(count)
	for i := range rows {
		rows[i] = all[i*stride:][:n:n]
	}
	return rows
}

// Release gives up everything that the arena has returned. None of it may be used again.
func (a *Arena) Release() {
	if s := a.slab; s != nil {
		clear(s.lists[:s.listed])
		a.slab, s.used, s.listed = nil, 0, 0
		slabs.Put(s)
	}
	if a.blocks == nil {
		return
	}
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
