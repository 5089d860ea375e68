package report

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"encoding/json"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	analysis "github.com/optsweep/optsweep/report"
)

// JSONLWriter follows the proto's own description, so no field can be left out. It differs from protojson where
// users' scripts would stumble: counts are numbers, statuses have their usual names, the keys that are CSV
// columns sit at the top level, and the same row always gives the same bytes.
type JSONLWriter struct {
	out     *bufio.Writer
	quoter  *json.Encoder
	quoted  bytes.Buffer
	members int // written so far in the innermost object
}

// inlined are the messages whose fields join those of the row.
var inlined = []protoreflect.Name{"result", "provenance", "detail"}

// NewJSONLWriter returns the Writer of JSON Lines, which can also write what did not come from a sweep.
func NewJSONLWriter(w io.Writer) *JSONLWriter {
	j := &JSONLWriter{out: bufio.NewWriterSize(w, 1<<16)}
	j.quoter = json.NewEncoder(&j.quoted)
	j.quoter.SetEscapeHTML(false)
	return j
}

// Write writes all that a row holds.
func (j *JSONLWriter) Write(row *optsweepv1.Row) error {
	j.object(func() { j.fields(row.ProtoReflect()) })
	return j.out.WriteByte('\n')
}

// WriteRun writes a row of a table under the same keys.
func (j *JSONLWriter) WriteRun(run analysis.Run) error {
	j.object(func() {
		j.key("problem")
		j.text(run.Problem)
		j.key("n")
		j.raw(strconv.FormatInt(run.N, 10))
		for _, member := range [][2]string{
			{"start", run.Start}, {"solver", run.Solver}, {"status", run.Status}, {"message", run.Message},
			{"worker", run.Machine.Worker}, {"processor", run.Machine.Processor},
		} {
			if member[1] != "" {
				j.key(member[0])
				j.text(member[1])
			}
		}
		for _, name := range slices.Sorted(maps.Keys(run.Figures)) {
			j.key(name)
			j.raw(JSONNumber(run.Figures[name]))
		}
	})
	return j.out.WriteByte('\n')
}

// WriteLine passes on a row that is JSON already.
func (j *JSONLWriter) WriteLine(line []byte) error {
	_, _ = j.out.Write(line)
	return j.out.WriteByte('\n')
}

// Flush passes on all that is held.
func (j *JSONLWriter) Flush() error { return j.out.Flush() }

// raw leaves an error in out, which returns it again at the end of the row.
func (j *JSONLWriter) raw(s string) { _, _ = j.out.WriteString(s) }

func (j *JSONLWriter) object(members func()) {
	outer := j.members
	j.members = 0
	j.raw("{")
	members()
	j.raw("}")
	j.members = outer
}

func (j *JSONLWriter) key(name string) {
	if j.members++; j.members > 1 {
		j.raw(",")
	}
	j.text(name)
	j.raw(":")
}

func (j *JSONLWriter) fields(message protoreflect.Message) {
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

func (j *JSONLWriter) entries(m protoreflect.Map) {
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

func (j *JSONLWriter) list(list protoreflect.List) {
	j.raw("[")
	for i := range list.Len() {
		if i > 0 {
			j.raw(",")
		}
		j.value(list.Get(i))
	}
	j.raw("]")
}

func (j *JSONLWriter) value(value protoreflect.Value) {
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

func (j *JSONLWriter) text(s string) {
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		j.raw(`"`)
		j.raw(s)
		j.raw(`"`)
		return
	}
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
