package decode

import (
	"bytes"
	"hash/maphash"
)

var seed = maphash.MakeSeed()

// Names numbers names from 0, in the order in which they come. Finding names is most of the work of decoding, and a
// file may have millions, so this is a hash table with open addressing over one array of bytes: it makes no strings.
type Names struct {
	text   []byte
	ends   []int32
	slots  []slot // a power of two of them, at most half in use
	recent int32  // the last one that was found or added
}

type slot struct {
	hash uint32
	next int32 // the name's number plus 1, or 0 if the slot is free
}

// Len returns the number of names.
func (n *Names) Len() int { return len(n.ends) }

// At returns the k-th name.
func (n *Names) At(k int) string { return string(n.bytes(int32(k))) }

func (n *Names) bytes(k int32) []byte {
	if k == 0 {
		return n.text[:n.ends[0]]
	}
	return n.text[n.ends[k-1]:n.ends[k]]
}

func (n *Names) is(k int32, name []byte) bool {
	return int(k) < len(n.ends) && bytes.Equal(n.bytes(k), name)
}

// find returns the number of a name, or -1. It tries the guess first, which saves a miss in the cache.
func (n *Names) find(name []byte, guess int32) int32 {
	switch {
	case n.is(guess, name):
		n.recent = guess
	case n.is(n.recent, name):
	case len(n.slots) == 0:
		return -1
	default:
		hash, mask := uint32(maphash.Bytes(seed, name)), uint32(len(n.slots)-1)
		at := hash & mask
		for n.slots[at].next != 0 && (n.slots[at].hash != hash || !n.is(n.slots[at].next-1, name)) {
			at = (at + 1) & mask
		}
		if n.slots[at].next == 0 {
			return -1
		}
		n.recent = n.slots[at].next - 1
	}
	return n.recent
}

// add numbers a new name.
func (n *Names) add(name []byte) int32 {
	if 2*len(n.ends) >= len(n.slots) {
		old := n.slots
		n.slots = make([]slot, max(4*len(old), 64))
		for _, s := range old {
			if s.next != 0 {
				n.place(s)
			}
		}
	}
	n.recent = int32(len(n.ends))
	n.text = append(n.text, name...)
	n.ends = append(n.ends, int32(len(n.text)))
	n.place(slot{uint32(maphash.Bytes(seed, name)), n.recent + 1})
	return n.recent
}

func (n *Names) place(s slot) {
	mask := uint32(len(n.slots) - 1)
	at := s.hash & mask
	for n.slots[at].next != 0 {
		at = (at + 1) & mask
	}
	n.slots[at] = s
}
