package output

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

	"github.com/optsweep/optsweep/internal/output/column"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
)

type jsonlWriter struct {
	out  *bufio.Writer
	line []byte
}

func newJSONLWriter(w io.Writer) *jsonlWriter { return &jsonlWriter{out: bufio.NewWriter(w)} }

func (j *jsonlWriter) Write(row *optsweepv1.Row) error {
	j.line = append(AppendRow(j.line[:0], row), '\n')
	_, err := j.out.Write(j.line)
	return err
}

func (j *jsonlWriter) Flush() error { return j.out.Flush() }

// AppendRow appends a row as JSON. It follows the proto's own description, so no field can be left out. It differs
// from protojson where users' scripts would stumble: counts are numbers, statuses have their usual names, the keys
// that are CSV columns sit at the top level, and the same row always gives the same bytes.
func AppendRow(b []byte, row *optsweepv1.Row) []byte { return appendObject(b, row.ProtoReflect()) }

// AppendRun appends a row of a table as JSON, under the same keys.
func AppendRun(b []byte, run report.Run) []byte {
	b = append(b, '{')
	for _, c := range column.All {
		switch field := Label(&run, c.Name).(type) {
		case nil:
		case *string:
			if *field != "" {
				b = appendText(appendKey(b, c.Name), *field)
			}
		default:
			if cell := labelCell(field); c.Kind != column.Setting || cell != "0" && cell != "false" {
				b = append(appendKey(b, c.Name), cell...)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(run.Figures)) {
		if name != column.Solved && Label(&run, name) == nil { // another tool's figure may have a name of ours
			b = appendNumber(appendKey(b, name), run.Figures[name])
		}
	}
	return append(b, '}')
}

// inlined are the messages whose fields join those of the row.
var inlined = []protoreflect.Name{"result", "provenance", "detail"}

func appendObject(b []byte, message protoreflect.Message) []byte {
	return append(appendFields(append(b, '{'), message), '}')
}

func appendKey(b []byte, name string) []byte {
	if b[len(b)-1] != '{' {
		b = append(b, ',')
	}
	return append(appendText(b, name), ':')
}

func appendFields(b []byte, message protoreflect.Message) []byte {
	fields := message.Descriptor().Fields()
	for i := range fields.Len() {
		field := fields.Get(i)
		if (field.HasPresence() || field.IsList()) && !message.Has(field) {
			continue
		}
		switch value, name := message.Get(field), field.Name(); {
		case slices.Contains(inlined, name):
			b = appendFields(b, value.Message())
		case field.IsMap():
			b = appendMap(appendKey(b, string(name)), field.MapValue().Kind(), value.Map())
		case field.IsList():
			b = appendList(appendKey(b, string(name)), field.Kind(), value.List())
		default:
			b = appendValue(appendKey(b, string(name)), field.Kind(), value)
		}
	}
	return b
}

func appendMap(b []byte, kind protoreflect.Kind, m protoreflect.Map) []byte {
	var keys []protoreflect.MapKey
	for key := range m.Range {
		keys = append(keys, key)
	}
	slices.SortFunc(keys, func(a, b protoreflect.MapKey) int { return strings.Compare(a.String(), b.String()) })
	b = append(b, '{')
	for _, key := range keys {
		b = appendValue(appendKey(b, key.String()), kind, m.Get(key))
	}
	return append(b, '}')
}

func appendList(b []byte, kind protoreflect.Kind, list protoreflect.List) []byte {
	b = append(b, '[')
	for i := range list.Len() {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendValue(b, kind, list.Get(i))
	}
	return append(b, ']')
}

func appendValue(b []byte, kind protoreflect.Kind, value protoreflect.Value) []byte {
	switch kind {
	case protoreflect.MessageKind:
		return appendObject(b, value.Message())
	case protoreflect.EnumKind:
		return appendText(b, StatusName(optsweepv1.Status(value.Enum())))
	case protoreflect.StringKind:
		return appendText(b, value.String())
	case protoreflect.BytesKind:
		return appendText(b, hex.EncodeToString(value.Bytes()))
	case protoreflect.DoubleKind:
		return appendNumber(b, value.Float())
	case protoreflect.Int64Kind:
		return strconv.AppendInt(b, value.Int(), 10)
	default: // other whole numbers, and booleans
		return append(b, value.String()...)
	}
}

func appendText(b []byte, s string) []byte {
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		return append(append(append(b, '"'), s...), '"')
	}
	out := bytes.NewBuffer(b)
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(s) // a string always encodes
	return bytes.TrimSuffix(out.Bytes(), []byte("\n"))
}

// appendNumber is Exact for JSON, which has no non-finite numbers. They become the strings that Python's float,
// JavaScript's Number and Go's ParseFloat all read.
func appendNumber(b []byte, x float64) []byte {
	switch {
	case math.IsNaN(x):
		return append(b, `"NaN"`...)
	case math.IsInf(x, 1):
		return append(b, `"Infinity"`...)
	case math.IsInf(x, -1):
		return append(b, `"-Infinity"`...)
	}
	return appendExact(b, x)
}
