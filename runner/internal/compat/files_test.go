package compat_test

import (
	"encoding/json"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/compat"
	"github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/output/page"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/coordinator"
	"github.com/optsweep/optsweep/runner/internal/daemon"
	"github.com/optsweep/optsweep/runner/internal/sweepfile"
)

func TestSweepKeys(t *testing.T) {
	read := func(text string) compat.Facts {
		var schema map[string]any
		compat.Check(t, json.Unmarshal([]byte(text), &schema))
		f := compat.Facts{}
		addSchema(f, "sweep", schema)
		for name, definition := range schema["definitions"].(map[string]any) {
			addSchema(f, name, definition)
		}
		return f
	}
	schema, err := sweepfile.Schema()
	compat.Check(t, err)
	text := string(schema)
	compat.Keep(t, "sweep-keys", read(text))
	compat.Judge(t, text, read,
		compat.Breaking(`"memory":`, `"pairs":`), compat.Breaking(`"seed":`, `"random":`), compat.Breaking(`"cordellier"`, `"other"`),
		compat.Breaking(`"required":["name",`, `"required":["n","name",`), compat.Breaking(`"string","number"`, `"string"`),
		compat.Harmless(`"memory":`, `"pairs":true,"memory":`), compat.Harmless(`"required":["name",`, `"required":[`))
}

// addSchema lists the keys at a place in a sweep file, and the kinds of value and the words that each takes.
func addSchema(f compat.Facts, place string, node any) {
	f.Add("%s", place)
	schema, _ := node.(map[string]any)
	for keyword, value := range schema {
		values, isList := value.([]any)
		if !isList {
			values = []any{value}
		}
		for _, v := range values {
			switch keyword {
			case "properties":
				for key, child := range v.(map[string]any) {
					addSchema(f, place+"."+key, child)
				}
			case "anyOf", "oneOf", "allOf", "then", "else":
				addSchema(f, place, v)
			case "items":
				addSchema(f, place+"[]", v)
			case "additionalProperties":
				if v != false {
					addSchema(f, place+".*", v)
				}
			case "type", "$ref":
				f.Add("%s takes %s", place, strings.TrimPrefix(v.(string), "#/definitions/"))
			case "enum", "const":
				f.Add("%s takes `%v`", place, v)
			case "required":
				f.Add("%s%s%s", place, compat.Needs, v)
			}
		}
	}
}

func TestResultColumns(t *testing.T) {
	written := func(format output.Format) string {
		var text strings.Builder
		out := output.NewWriter(&text, format)
		compat.Check(t, out.Write(&pb.Row{Result: &pb.Result{Provenance: &pb.Provenance{}, Detail: &pb.Detail{X: []float64{1}}}}))
		compat.Check(t, out.Flush())
		line, _, _ := strings.Cut(text.String(), "\n")
		return line
	}
	// Scripts also take columns by number, so new ones go last.
	read := func(text string) compat.Facts {
		f := compat.Facts{}
		header, object, _ := strings.Cut(text, "\n")
		for i, name := range strings.Split(header, ",") {
			f.Add("csv column %02d %s", i+1, name)
		}
		addKeys(f, t, "jsonl", []byte(object))
		return f
	}
	text := written(output.CSV) + "\n" + written(output.JSONL)
	compat.Keep(t, "result-columns", read(text))
	compat.Judge(t, text, read, compat.Breaking(",f_evals", ",evals"), compat.Breaking("problem,n,", "n,problem,"), compat.Breaking(`"solver":`, `"method":`),
		compat.Harmless("\n{", ",new\n{\"new\":1,"))
}

func addKeys(f compat.Facts, t *testing.T, what string, object []byte) {
	var members map[string]any
	compat.Check(t, json.Unmarshal(object, &members))
	for key, value := range members {
		f.Add("%s key %s %T", what, key, value)
	}
}

func TestAccessFile(t *testing.T) {
	f := compat.Facts{}
	addKeys(f, t, "access", access.Access{Plaintext: true, ServerName: "x", Authority: "x"}.Text())
	compat.Keep(t, "access-file", f)
}

func TestSweepStatus(t *testing.T) {
	record, err := json.Marshal(output.NewSweepRecord(&pb.SweepInfo{}))
	compat.Check(t, err)
	f := compat.Facts{}
	addKeys(f, t, "status", record)
	compat.Keep(t, "sweep-status", f)
}

func TestHTTPRoutes(t *testing.T) {
	answer := httptest.NewRecorder()
	daemon.Metrics(new(coordinator.Counts)).ServeHTTP(answer, httptest.NewRequest("GET", "/metrics", nil))
	read := func(text string) compat.Facts {
		f := compat.Facts{}
		for line := range strings.Lines(text) {
			if name, ours := strings.CutPrefix(line, "# TYPE optsweep_"); ours {
				f.Add("metric optsweep_%s", strings.TrimSpace(name))
			} else if strings.HasPrefix(line, "route ") {
				f.Add("%s", strings.TrimSpace(line))
			}
		}
		return f
	}
	text := answer.Body.String()
	for _, route := range append([]string{daemon.MetricsRoute}, page.Routes...) {
		text += "route " + route + "\n"
	}
	compat.Keep(t, "http", read(text))
	compat.Judge(t, text, read, compat.Breaking("/metrics", "/counts"), compat.Breaking("/api/", "/v2/"), compat.Breaking("optsweep_slots", "optsweep_cores"),
		compat.Harmless("/metrics", "/metrics\nroute GET /new"))
}
