package report

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// jsonlWriter follows the proto's own description, so no field can be left out. It differs from protojson where
// users' scripts would stumble: counts are numbers, statuses have their usual names, the keys that are CSV
// columns sit at the top level, and the same row always gives the same bytes.
type jsonlWriter struct {
	out     *bufio.Writer
	quoter  *json.Encoder
	quoted  bytes.Buffer
	members int // written so far in the innermost object
}

// inlined are the messages whose fields join those of the row.
var inlined = []protoreflect.Name{"result", "provenance", "detail"}

func newJSONLWriter(w io.Writer) *jsonlWriter {
	j := &jsonlWriter{out: bufio.NewWriter(w)}
	j.quoter = json.NewEncoder(&j.quoted)
	j.quoter.SetEscapeHTML(false)
	return j
}

func (j *jsonlWriter) Write(row *optsweepv1.Row) error {
	j.object(func() { j.fields(row.ProtoReflect()) })
	return j.out.WriteByte('\n')
}

func (j *jsonlWriter) Flush() error { return j.out.Flush() }

// raw leaves an error in out, which returns it again at the end of the row.
func (j *jsonlWriter) raw(s string) { _, _ = j.out.WriteString(s) }

func (j *jsonlWriter) object(members func()) {
	outer := j.members
	j.members = 0
	j.raw("{")
	members()
	j.raw("}")
	j.members = outer
}

func (j *jsonlWriter) key(name string) {
	if j.members++; j.members > 1 {
		j.raw(",")
	}
	j.text(name)
	j.raw(":")
}

func (j *jsonlWriter) fields(message protoreflect.Message) {
	fields := message.Descriptor().Fields()
	for i := range fields.Len() {
		field := fields.Get(i)
		if (field.HasPresence() || field.IsList()) && !message.Has(field) {
			continue
		}
		value := message.Get(field)
		if slices.Contains(inlined, field.Name()) {
			j.fields(value.Message())
			continue
		}
		j.key(string(field.Name()))
		switch {
		case field.IsMap():
			j.object(func() { j.entries(value.Map()) })
		case field.IsList():
			j.list(value.List())
		default:
			j.value(value)
		}
	}
}

func (j *jsonlWriter) entries(m protoreflect.Map) {
	var keys []protoreflect.MapKey
	for key := range m.Range {
		keys = append(keys, key)
	}
	slices.SortFunc(keys, func(a, b protoreflect.MapKey) int { return strings.Compare(a.String(), b.String()) })
	for _, key := range keys {
		j.key(key.String())
		j.value(m.Get(key))
	}
}

func (j *jsonlWriter) list(list protoreflect.List) {
	j.raw("[")
	for i := range list.Len() {
		if i > 0 {
			j.raw(",")
		}
		j.value(list.Get(i))
	}
	j.raw("]")
}

func (j *jsonlWriter) value(value protoreflect.Value) {
	switch v := value.Interface().(type) {
	case protoreflect.Message:
		j.object(func() { j.fields(v) })
	case protoreflect.EnumNumber:
		j.text(StatusName(optsweepv1.Status(v)))
	case string:
		j.text(v)
	case []byte:
		j.text(hex.EncodeToString(v))
	case float64:
		j.raw(JSONNumber(v))
	default: // whole numbers and booleans
		j.raw(value.String())
	}
}

func (j *jsonlWriter) text(s string) {
	j.quoted.Reset()
	_ = j.quoter.Encode(s) // a string always encodes
	j.raw(strings.TrimSuffix(j.quoted.String(), "\n"))
}

// JSONNumber is Exact for JSON, which has no non-finite numbers. They become the strings that Python's float,
// JavaScript's Number and Go's ParseFloat all read.
func JSONNumber(x float64) string {
	switch {
	case math.IsNaN(x):
		return `"NaN"`
	case math.IsInf(x, 1):
		return `"Infinity"`
	case math.IsInf(x, -1):
		return `"-Infinity"`
	}
	return Exact(x)
}
