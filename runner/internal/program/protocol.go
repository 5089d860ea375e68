package program

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// greeting is the line with which a program says that it is ready. Messages follow: each is its kind and the length
// of its body, as two little-endian uint32s, and then the body.
const greeting = "optsweep solver 1\n"

type kind uint32

// The kinds of message that a worker sends.
const (
	kindSolve kind = 'S'
	kindReply kind = 'R'
	kindStop  kind = 'X'
)

// The kinds of message that a program sends.
const (
	kindValue         kind = 'f'
	kindGradient      kind = 'g'
	kindValueGradient kind = 'b'
	kindHessian       kind = 'h'
	kindProduct       kind = 'p'
	kindConstraints   kind = 'c'
	kindJacobian      kind = 'j'
	kindIterate       kind = 'i'
	kindDone          kind = 'd'
)

const (
	headerBytes = 8
	// maxTextBytes bounds what precedes the greeting, and the body of a done message.
	maxTextBytes = 64 << 10
	// quotedBytes is how much of some unexpected output a message shows.
	quotedBytes = 80
)

// violation is output that breaks the protocol.
type violation string

func (v violation) Error() string { return string(v) }

func violationf(format string, args ...any) error { return violation(fmt.Sprintf(format, args...)) }

// wire reads and writes messages. It allocates no more than the problem's size calls for, whatever it reads.
type wire struct {
	in  *bufio.Reader
	out io.Writer
	// body is that of the last message read, and next is the message being written.
	body, next []byte
}

func newWire(link io.ReadWriter) *wire {
	return &wire{in: bufio.NewReaderSize(link, 64<<10), out: link}
}

// awaitGreeting skips the banners that interpreters print. If no greeting comes, it returns what came instead.
func (w *wire) awaitGreeting() (instead []byte, err error) {
	for !bytes.HasSuffix(instead, []byte(greeting)) {
		b, err := w.in.ReadByte()
		if err != nil {
			return instead, err
		}
		if instead = append(instead, b); len(instead) > maxTextBytes {
			return instead, violationf("flooded its standard output")
		}
		if b == '\n' {
			if err := checkLine(instead[bytes.LastIndexByte(instead[:len(instead)-1], '\n')+1:]); err != nil {
				return nil, err
			}
		}
	}
	return nil, nil
}

// checkLine refuses a greeting that is not quite ours.
func checkLine(line []byte) error {
	version, greets := bytes.CutPrefix(line, []byte("optsweep solver "))
	switch {
	case !greets || string(line) == greeting:
		return nil
	case string(version) == "1\r\n":
		return violationf("has its standard output in text mode: make it binary")
	}
	return violationf("speaks protocol %.20q, and this worker speaks 1", bytes.TrimSpace(version))
}

// read takes the next message about a problem with n variables, and leaves its body in w.body.
func (w *wire) read(n int) (kind, error) {
	// A stray print may be shorter than a header, and its first bytes give it away.
	for i := range 4 {
		begun, err := w.in.Peek(i + 1)
		if err != nil {
			return 0, err
		}
		if _, known := vectorsIn(kind(begun[0])); !known || i > 0 && begun[i] != 0 {
			return 0, w.rubbish()
		}
	}
	header, err := w.in.Peek(headerBytes)
	if err != nil {
		return 0, err
	}
	k, length := kind(binary.LittleEndian.Uint32(header)), int64(binary.LittleEndian.Uint32(header[4:]))
	vectors, _ := vectorsIn(k)
	switch want := 8 * int64(n) * int64(vectors); {
	case k == kindDone && length > maxTextBytes:
		return 0, violationf("sent a message 'd' of %d bytes: want at most %d", length, maxTextBytes)
	case k != kindDone && length != want:
		return 0, violationf("sent a message '%c' of %d bytes: want %d, for n = %d", k, length, want, n)
	}
	_, _ = w.in.Discard(headerBytes) // they are buffered
	w.body = slices.Grow(w.body[:0], int(length))[:length]
	_, err = io.ReadFull(w.in, w.body)
	return k, err
}

func vectorsIn(k kind) (count int, known bool) {
	switch k {
	case kindDone:
		return 0, true
	case kindValue, kindGradient, kindValueGradient, kindHessian, kindConstraints, kindJacobian, kindIterate:
		return 1, true
	case kindProduct:
		return 2, true
	}
	return 0, false
}

func (w *wire) rubbish() error {
	text, _ := w.in.Peek(min(w.in.Buffered(), quotedBytes))
	return violationf("wrote %q where a message should begin: standard output is for the protocol, so print to standard error", text)
}

// vector decodes the body's k-th vector into dst.
func (w *wire) vector(dst []float64, k int) []float64 {
	from := w.body[8*k*len(dst):]
	for i := range dst {
		dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(from[8*i:]))
	}
	return dst
}

// begin starts the next message afresh.
func (w *wire) begin(k kind) {
	w.next = binary.LittleEndian.AppendUint64(w.next[:0], uint64(k)) // send fills in the length
}

func (w *wire) addCount(count int) { w.next = binary.LittleEndian.AppendUint64(w.next, uint64(count)) }

func (w *wire) addNumbers(numbers ...float64) {
	w.next = slices.Grow(w.next, 8*len(numbers))
	for _, x := range numbers {
		w.next = binary.LittleEndian.AppendUint64(w.next, math.Float64bits(x))
	}
}

// addMatrix writes the entries' values, then their rows, then their columns. With mirror, those below the diagonal
// stand for the ones above it too.
func (w *wire) addMatrix(a *linalg.Sparse, mirror bool) {
	each := func(add func(row, column int, value float64)) {
		for i := range a.Rows {
			columns, values := a.Row(i)
			for e, j := range columns {
				if add(i, j, values[e]); mirror && i != j {
					add(j, i, values[e])
				}
			}
		}
	}
	each(func(_, _ int, value float64) { w.addNumbers(value) })
	each(func(row, _ int, _ float64) { w.next = binary.LittleEndian.AppendUint32(w.next, uint32(row)) })
	each(func(_, column int, _ float64) { w.next = binary.LittleEndian.AppendUint32(w.next, uint32(column)) })
}

func (w *wire) send() error {
	length := int64(len(w.next) - headerBytes)
	if length > math.MaxUint32 {
		return violationf("asked for %d MB, which is more than a message holds", length/1e6)
	}
	binary.LittleEndian.PutUint32(w.next[4:], uint32(length))
	_, err := w.out.Write(w.next)
	return err
}
