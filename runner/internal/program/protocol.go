package program

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// kind tells messages apart. A message is its kind and the length of its body, as two little-endian uint32s, and then
// the body.
type kind uint32

// The kinds of message that open and end a turn.
const (
	kindSolve   kind = 'S'
	kindProblem kind = 'P'
	kindReply   kind = 'R'
	kindError   kind = 'E'
	kindStop    kind = 'X'
	kindDone    kind = 'd'
)

// The requests, which a solver sends to the worker, and the worker to a problem.
const (
	kindValue            kind = 'f'
	kindGradient         kind = 'g'
	kindValueGradient    kind = 'b'
	kindHessian          kind = 'h'
	kindProduct          kind = 'p'
	kindConstraints      kind = 'c'
	kindJacobian         kind = 'j'
	kindResiduals        kind = 'r'
	kindResidualJacobian kind = 'k'
	kindLagrangian       kind = 'l'
	kindLimits           kind = 'u'
	kindResidualCount    kind = 'n'
	kindSearch           kind = 's'
	kindIterate          kind = 'i'
	kindMultipliers      kind = 'm'
	kindTime             kind = 't'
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

// span is the least and the greatest length of a body, in bytes.
type span struct{ least, most int64 }

// exactly is the span of so many numbers.
func exactly(count int) span { return span{8 * int64(count), 8 * int64(count)} }

// grammar gives the lengths that each kind of message may have at some turn, and false for a kind that may not come.
type grammar func(kind) (span, bool)

// read takes the next message, and leaves its body in w.body.
func (w *wire) read(allowed grammar) (kind, error) {
	// A stray print may be shorter than a header, and its first bytes give it away.
	for i := range 4 {
		begun, err := w.in.Peek(i + 1)
		if err != nil {
			return 0, err
		}
		if _, known := allowed(kind(begun[0])); !known || i > 0 && begun[i] != 0 {
			return 0, w.unexpectedOutput()
		}
	}
	header, err := w.in.Peek(headerBytes)
	if err != nil {
		return 0, err
	}
	k, length := kind(binary.LittleEndian.Uint32(header)), int64(binary.LittleEndian.Uint32(header[4:]))
	switch want, _ := allowed(k); {
	case want.least == want.most && length != want.least:
		return 0, violationf("sent a message '%c' of %d bytes: want %d", k, length, want.least)
	case length < want.least || length > want.most:
		return 0, violationf("sent a message '%c' of %d bytes: want %d to %d", k, length, want.least, want.most)
	}
	_, _ = w.in.Discard(headerBytes) // they are buffered
	w.body = slices.Grow(w.body[:0], int(length))[:length]
	_, err = io.ReadFull(w.in, w.body)
	return k, err
}

func (w *wire) unexpectedOutput() error {
	text, _ := w.in.Peek(min(w.in.Buffered(), quotedBytes))
	return violationf("wrote %q where a message should begin: standard output is for the protocol, so print to standard error", text)
}

// vector decodes into dst the body's numbers after the first skip.
func (w *wire) vector(dst []float64, skip int) []float64 {
	from := w.body[8*skip:]
	for i := range dst {
		dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(from[8*i:]))
	}
	return dst
}

// number decodes the body's number after the first skip.
func (w *wire) number(skip int) float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(w.body[8*skip:]))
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

// exchange sends the message that was begun and reads the next, under a watch that allows it limit.
func (w *wire) exchange(watch func(time.Duration), limit time.Duration, allowed grammar) (k kind, waited time.Duration, err error) {
	watch(limit)
	defer watch(0)
	began := time.Now()
	if err = w.send(); err == nil {
		k, err = w.read(allowed)
	}
	return k, time.Since(began), err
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
