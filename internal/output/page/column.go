package page

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"io"
	"math"
	"math/bits"
	"strconv"
	"sync"
)

// How many of a float64's 8 bytes to keep. Each one after the first two adds 2.4 significant digits.
const (
	threeDigits = 3
	sixDigits   = 4
	tenDigits   = 6
	exact       = 8
)

// column is a list of numbers as the page receives it: the first byte of every number, then the second of every
// number, and so on, compressed. Like bytes lie together, so counts, NaNs and repeats take little room.
type column struct {
	Name   string `json:"name"`
	Length int    `json:"length"`
	Planes int    `json:"planes"`
	Size   int    `json:"size"`
	packed []byte
}

// pack rounds the values to so many bytes, and leaves out the last bytes if they are zero throughout.
func pack(name string, values []float64, keep int) column {
	words, used := make([]uint64, len(values)), uint64(0)
	for i, value := range values {
		words[i] = rounded(value, keep)
		used |= words[i]
	}
	c := column{Name: name, Length: len(values), Planes: exact - bits.TrailingZeros64(used)/8}
	c.packed = compress(func(w *gzip.Writer) {
		plane := make([]byte, len(words))
		for p := range c.Planes {
			for i, word := range words {
				plane[i] = byte(word >> (56 - 8*p))
			}
			_, _ = w.Write(plane)
			_ = w.Flush() // so that each plane has codes of its own
		}
	})
	c.Size = len(c.packed)
	return c
}

func rounded(value float64, keep int) uint64 {
	const quietNaN, infinity = 0x7ff8 << 48, 0x7ff << 52
	if math.IsNaN(value) {
		return quietNaN
	}
	word, dropped := math.Float64bits(value), uint64(1)<<(64-8*keep)-1
	if nearest := (word + dropped/2) &^ dropped; nearest&infinity != infinity {
		return nearest
	}
	return word &^ dropped
}

// compressors are reused because each holds about a megabyte, which costs a small report more than all its work.
var compressors = sync.Pool{New: func() any {
	const level = 3
	w, _ := gzip.NewWriterLevel(nil, level) // the level is valid
	return w
}}

// compress returns what write writes, compressed. Neither can fail, since it goes to memory.
func compress(write func(*gzip.Writer)) []byte {
	var packed bytes.Buffer
	w := compressors.Get().(*gzip.Writer)
	defer compressors.Put(w)
	w.Reset(&packed)
	write(w)
	_ = w.Close()
	return packed.Bytes()
}

func packedSize(columns []column) (size int) {
	for _, c := range columns {
		size += c.Size
	}
	return size
}

func compressJSON(value any) ([]byte, error) {
	text, err := json.Marshal(value)
	return compress(func(w *gzip.Writer) { _, _ = w.Write(text) }), err
}

// encode writes the length of the header in four bytes, the header as compressed JSON, and the columns that it lists.
func (s *study) encode(w io.Writer) error {
	header, err := compressJSON(s)
	if err != nil {
		return err
	}
	if _, err := w.Write(append(binary.BigEndian.AppendUint32(nil, uint32(len(header))), header...)); err != nil {
		return err
	}
	for _, c := range s.Columns {
		if _, err := w.Write(c.packed); err != nil {
			return err
		}
	}
	return nil
}

// figure is a number to show. In JSON, NaN is null, and an infinity is a number that overflows.
type figure float64

func (f figure) MarshalJSON() ([]byte, error) {
	switch value := float64(f); {
	case math.IsNaN(value):
		return []byte("null"), nil
	case math.IsInf(value, 1):
		return []byte("1e999"), nil
	case math.IsInf(value, -1):
		return []byte("-1e999"), nil
	default:
		return strconv.AppendFloat(nil, value, 'g', 8, 64), nil
	}
}

// list is a column yet to be packed.
type list struct {
	name   string
	values []float64
	keep   int
}

func packAll(lists []list) []column {
	columns := make([]column, len(lists))
	_ = each(len(lists), func(i int) error {
		columns[i] = pack(lists[i].name, lists[i].values, lists[i].keep)
		return nil
	})
	return columns
}
