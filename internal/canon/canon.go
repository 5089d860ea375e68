// Package canon hashes values in an encoding that is written out here, so that a hash never depends on a library's
// version, a map's order or the machine. Every value is self-delimiting, so different sequences never collide.
package canon

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"
)

// Sum is a SHA-256 hash.
type Sum = [sha256.Size]byte

// foldAt is the length at which the encoding so far is replaced by its hash, which bounds the memory for a matrix.
const foldAt = 1 << 16

// Hasher accumulates values.
type Hasher struct {
	// The encoding is short[:used] until it outgrows that, and long from then on. So a small hash allocates nothing.
	short [256]byte
	used  int
	long  []byte
}

// New starts a hash of the named kind of thing.
func New(kind string) *Hasher {
	return new(Hasher).Text(kind)
}

// extend adds size bytes to the encoding, for the caller to fill.
func (h *Hasher) extend(size int) []byte {
	if h.long == nil && h.used+size <= len(h.short) {
		h.used += size
		return h.short[h.used-size : h.used]
	}
	if h.long == nil {
		h.long = append([]byte{}, h.short[:h.used]...)
	}
	start := len(h.long)
	h.long = slices.Grow(h.long, size)[:start+size]
	return h.long[start:]
}

// Sum returns the hash of all that was added.
func (h *Hasher) Sum() Sum {
	if h.long == nil {
		return sha256.Sum256(h.short[:h.used])
	}
	return sha256.Sum256(h.long)
}

// Uint adds eight bytes, most significant first.
func (h *Hasher) Uint(v uint64) *Hasher {
	if len(h.long) >= foldAt {
		sum := h.Sum()
		h.long = append(h.long[:0], sum[:]...)
	}
	binary.BigEndian.PutUint64(h.extend(8), v)
	return h
}

// Int adds an integer in two's complement.
func (h *Hasher) Int(v int) *Hasher { return h.Uint(uint64(v)) }

// Float adds a number's bits.
func (h *Hasher) Float(v float64) *Hasher { return h.Uint(math.Float64bits(v)) }

// Bool adds 0 or 1.
func (h *Hasher) Bool(v bool) *Hasher {
	if v {
		return h.Uint(1)
	}
	return h.Uint(0)
}

// Optional adds whether a number is set, and then the number.
func (h *Hasher) Optional(v *float64) *Hasher {
	if v == nil {
		return h.Bool(false)
	}
	return h.Bool(true).Float(*v)
}

// Text adds a length and the bytes.
func (h *Hasher) Text(s string) *Hasher {
	h.Int(len(s))
	copy(h.extend(len(s)), s)
	return h
}

// Hash adds another hash.
func (h *Hasher) Hash(sum Sum) *Hasher {
	copy(h.extend(len(sum)), sum[:])
	return h
}

// Texts adds a length and the strings.
func (h *Hasher) Texts(list []string) *Hasher { return addList(h, list, (*Hasher).Text) }

// Floats adds a length and the numbers.
func (h *Hasher) Floats(list []float64) *Hasher { return addList(h, list, (*Hasher).Float) }

// Ints adds a length and the integers.
func (h *Hasher) Ints(list []int) *Hasher { return addList(h, list, (*Hasher).Int) }

func addList[T any](h *Hasher, list []T, add func(*Hasher, T) *Hasher) *Hasher {
	h.Int(len(list))
	for _, item := range list {
		add(h, item)
	}
	return h
}

// Value adds what JSON can hold, each part after the name of its type, and a map in the order of its keys.
// It panics on any other type.
func (h *Hasher) Value(value any) *Hasher {
	switch v := value.(type) {
	case nil:
		return h.Text("null")
	case bool:
		return h.Text("bool").Bool(v)
	case float64:
		return h.Text("number").Float(v)
	case string:
		return h.Text("text").Text(v)
	case []any:
		return addList(h.Text("list"), v, (*Hasher).Value)
	case map[string]any:
		h.Text("map").Int(len(v))
		for _, key := range slices.Sorted(maps.Keys(v)) {
			h.Text(key).Value(v[key])
		}
		return h
	}
	panic(fmt.Sprintf("canon: cannot hash a %T", value))
}
