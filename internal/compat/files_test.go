package compat

import (
	"encoding/json"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/page"
	"github.com/optsweep/optsweep/internal/report"
	"github.com/optsweep/optsweep/internal/runner/access"
	"github.com/optsweep/optsweep/internal/runner/coordinator"
	"github.com/optsweep/optsweep/internal/runner/metrics"
	"github.com/optsweep/optsweep/internal/runner/sweep"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

func TestSweepKeys(t *testing.T) {
	read := func(text string) facts {
		var schema map[string]any
		check(t, json.Unmarshal([]byte(text), &schema))
		f := facts{}
		f.addSchema("sweep", schema)
		for name, definition := range schema["definitions"].(map[string]any) {
			f.addSchema(name, definition)
		}
		return f
	}
	schema, err := sweep.Schema()
	check(t, err)
	text := string(schema)
	keep(t, "sweep-keys", read(text))
	judge(t, text, read,
		edit{`"memory":`, `"pairs":`, true}, edit{`"seed":`, `"random":`, true}, edit{`"cordellier"`, `"other"`, true},
		edit{`"required":["name",`, `"required":["n","name",`, true}, edit{`"string","number"`, `"string"`, true},
		edit{`"memory":`, `"pairs":true,"memory":`, false}, edit{`"required":["name",`, `"required":[`, false})
}

// addSchema lists the keys at a place in a sweep file, and the kinds of value and the words that each takes.
func (f facts) addSchema(place string, node any) {
	f.add("%s", place)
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
					f.addSchema(place+"."+key, child)
				}
			case "anyOf", "oneOf", "allOf", "then", "else":
				f.addSchema(place, v)
			case "items":
				f.addSchema(place+"[]", v)
			case "additionalProperties":
				if v != false {
					f.addSchema(place+".*", v)
				}
			case "type", "$ref":
				f.add("%s takes %s", place, strings.TrimPrefix(v.(string), "#/definitions/"))
			case "enum", "const":
				f.add("%s takes `%v`", place, v)
			case "required":
				f.add("%s%s%s", place, needs, v)
			}
		}
	}
}

func TestResultColumns(t *testing.T) {
	written := func(format report.Format) string {
		var text strings.Builder
		out := report.NewWriter(&text, format)
		check(t, out.Write(&pb.Row{Result: &pb.Result{Provenance: &pb.Provenance{}, Detail: &pb.Detail{X: []float64{1}}}}))
		check(t, out.Flush())
		line, _, _ := strings.Cut(text.String(), "\n")
		return line
	}
	// Scripts also take columns by number, so new ones go last.
	read := func(text string) facts {
		f := facts{}
		header, object, _ := strings.Cut(text, "\n")
		for i, name := range strings.Split(header, ",") {
			f.add("csv column %02d %s", i+1, name)
		}
		f.addKeys(t, "jsonl", []byte(object))
		return f
	}
	text := written(report.CSV) + "\n" + written(report.JSONL)
	keep(t, "result-columns", read(text))
	judge(t, text, read, edit{",f_evals", ",evals", true}, edit{"problem,n,", "n,problem,", true}, edit{`"solver":`, `"method":`, true},
		edit{"\n{", ",new\n{\"new\":1,", false})
}

func (f facts) addKeys(t *testing.T, what string, object []byte) {
	var members map[string]any
	check(t, json.Unmarshal(object, &members))
	for key, value := range members {
		f.add("%s key %s %T", what, key, value)
	}
}

func TestAccessFile(t *testing.T) {
	f := facts{}
	f.addKeys(t, "access", access.Access{Plaintext: true, ServerName: "x", Authority: "x"}.Text())
	keep(t, "access-file", f)
}

func TestSweepStatus(t *testing.T) {
	record, err := json.Marshal(report.NewSweepRecord(&pb.SweepInfo{}))
	check(t, err)
	f := facts{}
	f.addKeys(t, "status", record)
	keep(t, "sweep-status", f)
}

func TestHTTPRoutes(t *testing.T) {
	answer := httptest.NewRecorder()
	metrics.Handler(new(coordinator.Counts)).ServeHTTP(answer, httptest.NewRequest("GET", "/metrics", nil))
	read := func(text string) facts {
		f := facts{}
		for line := range strings.Lines(text) {
			if name, ours := strings.CutPrefix(line, "# TYPE optsweep_"); ours {
				f.add("metric optsweep_%s", strings.TrimSpace(name))
			} else if strings.HasPrefix(line, "route ") {
				f.add("%s", strings.TrimSpace(line))
			}
		}
		return f
	}
	text := answer.Body.String()
	for _, route := range append([]string{metrics.Route}, page.Routes...) {
		text += "route " + route + "\n"
	}
	keep(t, "http", read(text))
	judge(t, text, read, edit{"/metrics", "/counts", true}, edit{"/api/", "/v2/", true}, edit{"optsweep_slots", "optsweep_cores", true},
		edit{"/metrics", "/metrics\nroute GET /new", false})
}
