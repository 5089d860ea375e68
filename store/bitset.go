package store

// bitset is a set of the numbers below some size.
type bitset []uint32

func newBitset(size int64) bitset { return make(bitset, size/32+1) }

func (b bitset) has(i int64) bool { return b[i/32]>>(i%32)&1 != 0 }

func (b bitset) add(i int64) { b[i/32] |= 1 << (i % 32) }
