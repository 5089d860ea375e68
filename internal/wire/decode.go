package wire

import (
	"bytes"
	"math"
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Unmarshal is proto.Unmarshal, except that neighbouring tasks may share their problem's id, start, stop rule and
// noise, which nobody may then change.
func Unmarshal(b []byte, m proto.Message) error {
	proto.Reset(m)
	var d decoder
	switch m := m.(type) {
	case *pb.WorkResponse:
		m.Leases = list(&d, b, m, leasesField, (*decoder).lease)
	case *pb.WatchResponse:
		m.Rows = list(&d, b, m, watchRowsField, (*decoder).row)
	case *pb.ResultsResponse:
		m.Rows = list(&d, b, m, resultsRowsField, (*decoder).row)
	default:
		return proto.Unmarshal(b, m)
	}
	if d.unusual {
		return proto.Unmarshal(b, m)
	}
	return nil
}

// The fields that list an item for each task.
const (
	completionsField = 2
	leasesField      = 5
	watchRowsField   = 2
	resultsRowsField = 1
)

// A field's tag is its number shifted left by three bits, and one of these.
const (
	varint    = uint64(protowire.VarintType)
	fixed64   = uint64(protowire.Fixed64Type)
	delimited = uint64(protowire.BytesType)
)

// decoder holds what the items of one message have in common.
type decoder struct {
	// unusual says that the input is malformed, or is legal but like nothing that an encoder writes. The library then
	// decodes it afresh, and so has the last word on both.
	unusual bool
	// texts holds recent strings, by a hash.
	texts [64]string
	// scratch is nil unless results are only visited.
	scratch *scratch

	problemID []byte
	start     shared[pb.Start]
	stop      shared[pb.Stop]
	noise     shared[pb.Noise]
}

// list returns the items in one field of m, and gives m its other fields.
func list[T any](d *decoder, b []byte, m proto.Message, field uint64, item func(*decoder, []byte) *T) (items []*T) {
	for f := d.fields(b); f.next(); {
		if f.tag == field<<3|delimited {
			items = append(items, item(d, f.value))
		} else {
			f.mergeInto(m)
		}
	}
	return items
}

// fields steps through an encoded message.
type fields struct {
	*decoder
	b          []byte
	start, end int // of the current field

	tag   uint64
	bits  uint64 // the value of a number
	value []byte // that of a delimited field
}

func (d *decoder) fields(b []byte) fields { return fields{decoder: d, b: b} }

func (f *fields) next() bool {
	f.start = f.end
	rest := f.b[f.start:]
	if len(rest) == 0 {
		return false
	}
	tagSize := 1
	if f.tag = uint64(rest[0]); f.tag >= 0x80 {
		if f.tag, tagSize = protowire.ConsumeVarint(rest); tagSize < 0 {
			f.unusual = true
			return false
		}
	}
	var size int
	switch rest = rest[tagSize:]; f.tag & 7 {
	case varint:
		f.bits, size = protowire.ConsumeVarint(rest)
	case fixed64:
		f.bits, size = protowire.ConsumeFixed64(rest)
	case delimited:
		f.value, size = protowire.ConsumeBytes(rest)
	default:
		number, kind := protowire.DecodeTag(f.tag)
		size = protowire.ConsumeFieldValue(number, kind, rest)
	}
	if size < 0 {
		f.unusual = true
		return false
	}
	f.end += tagSize + size
	return true
}

func (f *fields) int() int64 { return int64(f.bits) }

func (f *fields) bool() bool { return f.bits != 0 }

func (f *fields) float() float64 { return math.Float64frombits(f.bits) }

func (f *fields) bytes() []byte { return bytes.Clone(f.value) }

func (f *fields) text() string {
	v := f.value
	if len(v) == 0 {
		return ""
	}
	recent := &f.texts[(len(v)+5*int(v[0])+11*int(v[len(v)/2]))%len(f.texts)]
	if *recent != string(v) {
		f.unusual = f.unusual || !utf8.Valid(v)
		*recent = string(v)
	}
	return *recent
}

// mergeInto has the library decode the current field of m.
func (f *fields) mergeInto(m proto.Message) {
	if (proto.UnmarshalOptions{Merge: true}).Unmarshal(f.b[f.start:f.end], m) != nil {
		f.unusual = true
	}
}

// once notes a field that has come before, since the two would have to be merged.
func (f *fields) once(seen bool) { f.unusual = f.unusual || seen }

// shared is the message that a field had last, with its encoding.
type shared[M any] struct {
	message *M
	encoded []byte
}

type pointerTo[M any] interface {
	*M
	proto.Message
}

// decodeShared sets a field to the last message if it has the same bytes, and else to a new one.
func decodeShared[M any, P pointerTo[M]](f *fields, field **M, last *shared[M]) {
	f.once(*field != nil)
	if last.message == nil || !bytes.Equal(last.encoded, f.value) {
		*last = shared[M]{new(M), f.value}
		if proto.Unmarshal(f.value, P(last.message)) != nil {
			f.unusual = true
		}
	}
	*field = last.message
}
