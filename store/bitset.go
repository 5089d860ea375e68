package store

// bitset is a set of the numbers below some size.
type bitset []uint32

func newBitset(size uint64) bitset { return make(bitset, size/32+1) }

func (b bitset) has(i uint64) bool { return i/32 < uint64(len(b)) && b[i/32]>>(i%32)&1 != 0 }

func (b bitset) add(i uint64) { b[i/32] |= 1 << (i % 32) }
