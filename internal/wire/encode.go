// Package wire encodes and decodes the few messages that are made once for each task. The bytes are ordinary protobuf.
// The library takes longer over these messages than a short solve takes, mostly for the map of counters, which it
// reaches by reflection, and for texts and parts that repeat from one task to the next.
//
// Decoding leaves every field that it does not list to the library. Encoding must list them all, which a test checks.
package wire

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
)

var errInvalidText = errors.New("a string field contains invalid UTF-8")

// encoder appends fields to b. As in proto3, it leaves out a plain field that has its zero value.
type encoder struct {
	b   []byte
	err error
}

func (e *encoder) tag(field protowire.Number, kind protowire.Type) {
	e.b = binary.AppendUvarint(e.b, protowire.EncodeTag(field, kind))
}

func (e *encoder) uint(field protowire.Number, v uint64) {
	if v != 0 {
		e.tag(field, protowire.VarintType)
		e.b = binary.AppendUvarint(e.b, v)
	}
}

func (e *encoder) int(field protowire.Number, v int64) { e.uint(field, uint64(v)) }

func (e *encoder) bool(field protowire.Number, v bool) { e.uint(field, protowire.EncodeBool(v)) }

func (e *encoder) optionalBool(field protowire.Number, v *bool) {
	if v != nil {
		e.tag(field, protowire.VarintType)
		e.b = binary.AppendUvarint(e.b, protowire.EncodeBool(*v))
	}
}

func (e *encoder) float(field protowire.Number, v float64) {
	if math.Float64bits(v) != 0 { // -0 is not the zero value
		e.optionalFloat(field, &v)
	}
}

func (e *encoder) optionalFloat(field protowire.Number, v *float64) {
	if v != nil {
		e.tag(field, protowire.Fixed64Type)
		e.b = binary.LittleEndian.AppendUint64(e.b, math.Float64bits(*v))
	}
}

func (e *encoder) bytes(field protowire.Number, v []byte) {
	if len(v) > 0 {
		e.tag(field, protowire.BytesType)
		e.b = append(binary.AppendUvarint(e.b, uint64(len(v))), v...)
	}
}

func (e *encoder) text(field protowire.Number, v string) {
	if v != "" {
		e.optionalText(field, &v)
	}
}

func (e *encoder) optionalText(field protowire.Number, v *string) {
	if v == nil {
		return
	}
	if !utf8.ValidString(*v) {
		e.err = errInvalidText
	}
	e.tag(field, protowire.BytesType)
	e.b = append(binary.AppendUvarint(e.b, uint64(len(*v))), *v...)
}

// begin starts a field that holds a message, with one byte for its length. It returns the argument of end.
func (e *encoder) begin(field protowire.Number) (start int) {
	e.tag(field, protowire.BytesType)
	e.b = append(e.b, 0)
	return len(e.b)
}

// end writes the message's length, and moves the message up if that takes more than the one byte.
func (e *encoder) end(start int) {
	size := len(e.b) - start
	if more := protowire.SizeVarint(uint64(size)) - 1; more > 0 {
		e.b = append(e.b, make([]byte, more)...)
		copy(e.b[start+more:], e.b[start:])
	}
	binary.PutUvarint(e.b[start-1:], uint64(size))
}

// message has the library encode a field.
func (e *encoder) message(field protowire.Number, m proto.Message) {
	start := e.begin(field)
	e.inline(m)
	e.end(start)
}

// inline has the library encode the fields of m.
func (e *encoder) inline(m proto.Message) {
	b, err := proto.MarshalOptions{}.MarshalAppend(e.b, m)
	e.b, e.err = b, cmp.Or(e.err, err)
}

// unknown passes on the fields that a later release gave the message.
func (e *encoder) unknown(m proto.Message) { e.b = append(e.b, m.ProtoReflect().GetUnknown()...) }
