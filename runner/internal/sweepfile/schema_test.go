package sweepfile

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/linesearch"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/option"
)

var updateSchema = flag.Bool("update", false, "rewrite docs/sweep.schema.json")

// builtInSchema is taken before any test registers a method.
var builtInSchema = must(Schema())

var validator = sync.OnceValue(func() *jsonschema.Schema {
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("sweep.schema.json", must(jsonschema.UnmarshalJSON(bytes.NewReader(builtInSchema)))); err != nil {
		panic(err)
	}
	return compiler.MustCompile("sweep.schema.json")
})

// validate reads YAML as an editor does, by the core schema of YAML 1.2.
func validate(text string) error {
	r := &reader{anchors: map[string]*node{}}
	root := r.parseYAML(text)
	if r.err != nil {
		return r.err
	}
	return validator().Validate(coreValue(root))
}

func coreValue(n *node) any {
	items, fields := []any{}, object{}
	for i, item := range n.items {
		if items = append(items, coreValue(item)); n.kind == mapping {
			fields[n.keys[i].text] = items[i]
		}
	}
	var value any
	switch {
	case n.kind == list:
		return items
	case n.kind == mapping:
		return fields
	case n.kind == scalar && json.Unmarshal([]byte(n.text), &value) != nil:
		return n.text
	}
	return value
}

func TestPublishedSchemaIsCurrent(t *testing.T) {
	path := filepath.Join(testenv.Root(t), "docs", "sweep.schema.json")
	if *updateSchema {
		if err := os.WriteFile(path, builtInSchema, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if published := bytes.ReplaceAll(must(os.ReadFile(path)), []byte("\r"), nil); !bytes.Equal(published, builtInSchema) {
		t.Error("docs/sweep.schema.json is out of date: run go test ./runner/internal/sweepfile -run PublishedSchema -update")
	}
}

// The reader lists the keys that it takes when it refuses one.
func TestSchemaHasTheReadersKeys(t *testing.T) {
	var schema any
	if err := json.Unmarshal(builtInSchema, &schema); err != nil {
		t.Fatal(err)
	}
	const own = "{name: p, minimize: 'x[1]', "
	for pointer, text := range map[string]string{
		"":                            "problems: wood\nstray: 1",
		"definitions/stop":            "problems: wood\nstop: {stray: 1}",
		"definitions/start/anyOf/1":   "problems: wood\nstarts: {stray: 1}",
		"definitions/set":             "problems: {set: mgh, stray: 1}",
		"definitions/standardProblem": "problems: {name: wood, start: 1}",
		"definitions/formulaProblem":  "problems: " + own + "stray: 1}",
		"definitions/matrixProblem":   "problems: {matrix: a.mtx, stray: 1}",
		"definitions/point/anyOf/2":   "problems: " + own + "start: {stray: 1}}",
		"definitions/formulaProblem/properties/n/anyOf/1": "problems: " + own + "start: 1, n: {stray: 1}}",
	} {
		_, err := Parse("s", []byte("solvers: cg\n"+text), "testdata")
		listed := regexp.MustCompile(`takes (?:only )?([^)]*)`).FindStringSubmatch(fmt.Sprint(err))
		if listed == nil {
			t.Fatalf("%s gives %v", text, err)
		}
		part := schema
		for step := range strings.SplitSeq(strings.TrimPrefix(pointer+"/properties", "/"), "/") {
			if items, ok := part.([]any); ok {
				part = items[step[0]-'0']
			} else {
				part = part.(object)[step]
			}
		}
		got, want := slices.Sorted(maps.Keys(part.(object))), slices.Sorted(strings.SplitSeq(listed[1], ", "))
		if !slices.Equal(got, want) {
			t.Errorf("schema.yaml has %v at %q, and the reader takes %v", got, pointer, want)
		}
	}
}

func TestSchemaTakesEveryOptionThatTheReaderTakes(t *testing.T) {
	probes := []any{-1, 0, 1e-3, 0.5, 1, 3, 1e10, true, "auto", "none", "stray", []any{0, 2}}
	taken, refused := 0, 0
	try := func(format string, spec option.Spec) {
		values := append(slices.Clone(probes), spec.Default)
		words, _ := spec.Type.Schema["enum"].([]string)
		for _, word := range words {
			values = append(values, word)
		}
		for _, value := range values {
			text := fmt.Sprintf("problems: wood\nsolvers: "+format, spec.Name+": "+option.Format(value))
			_, readerErr := Parse("s", []byte(text), "")
			switch schemaErr := validate(text); {
			case readerErr == nil && schemaErr != nil:
				t.Errorf("only the schema refuses %s: %v", text, schemaErr)
			case value == "stray" && schemaErr == nil:
				t.Errorf("the schema takes %s", text)
			case readerErr == nil:
				taken++
			case schemaErr != nil:
				refused++
			}
		}
	}
	for _, m := range minimize.Methods() {
		if bytes.Contains(builtInSchema, []byte(`"method.`+m.Name+`"`)) && (!testing.Short() || m.Family == "Newton") {
			for _, spec := range m.Options {
				try("{method: "+m.Name+", %s}", spec)
			}
		}
	}
	for _, rule := range linesearch.Rules() {
		for _, spec := range rule.Options {
			try("{method: cg, line_search: {rule: "+rule.Name+", %s}}", spec)
		}
	}
	if taken < 100 || refused < 100 {
		t.Errorf("both took %d values and refused %d", taken, refused)
	}
}

func TestSchemaAndReaderRefuseTheSameMistakes(t *testing.T) {
	const base = "problems: wood\nsolvers: cg\n"
	for _, text := range []string{
		"problems: wood", "problems: []\nsolvers: cg", base + "dimensions: 0", base + "dimensions: 100000001", base + "seed: -1",
		base + "record: traces", base + "timings: 1001", base + "stop: {time: 60}", base + "stop: {step: -1}", base + "starts: standart",
		"problems: {set: andre}\nsolvers: cg", "problems: {name: p, minimize: 'x[1]'}\nsolvers: cg",
		"problems: wood\nsolvers: lbgfs", "problems: wood\nsolvers: {name: cg}", "problems: wood\nsolvers: {method: [lbfgs, cg], memory: 3}",
		"problems: wood\nsolvers: {method: lbfgs, memory: [3, 0]}", "problems: wood\nsolvers: {method: cg, line_search: {rule: armijo, c2: 0.5}}",
		"problems: wood\nsolvers: {method: cg, line_search: {c1: 0.01}}",
	} {
		if _, err := Parse("s", []byte(text), ""); err == nil || validate(text) == nil {
			t.Errorf("%s\nthe reader says %v, and the schema %v", text, err, validate(text))
		}
	}
}
