package sweepfile

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"

	"github.com/optsweep/optsweep/kernels/linesearch"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
)

//go:embed schema.yaml
var schemaOutline []byte

type object = map[string]any

// Schema returns the JSON Schema of a sweep file, with this program's methods. It describes the plain spelling: the
// reader takes others too, and checks more than a schema can.
func Schema() ([]byte, error) {
	text, err := keyPerLine(buildSchema(), "")
	return []byte(text + "\n"), err
}

func buildSchema() (schema object) {
	if err := yaml.Unmarshal(schemaOutline, &schema); err != nil {
		panic(err) // the outline is part of the program
	}
	definitions, _ := schema["definitions"].(object)
	maps.Copy(definitions, problemDefinitions())
	maps.Copy(definitions, solverDefinitions())
	walk(schema, "", writeOutList)
	return schema
}

// keyPerLine writes the two outer levels with one key a line, so that a change to a method changes one line.
func keyPerLine(value any, indent string) (string, error) {
	fields, ok := value.(object)
	if !ok || len(indent) > 2 {
		text, err := json.Marshal(value)
		return string(text), err
	}
	var lines []string
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		text, err := keyPerLine(fields[key], indent+"  ")
		if err != nil {
			return "", err
		}
		lines = append(lines, fmt.Sprintf("%s  %q: %s", indent, key, text))
	}
	return "{\n" + strings.Join(lines, ",\n") + "\n" + indent + "}", nil
}

// walk visits each part of a schema after the parts within it, with the key that it stands under.
func walk(value any, under string, visit func(under string, value any)) {
	switch v := value.(type) {
	case []any:
		for _, item := range v {
			walk(item, under, visit)
		}
	case object:
		for key, item := range v {
			walk(item, key, visit)
		}
	}
	visit(under, value)
}

// writeOutList replaces the shorthands oneOrList and axisOf.
func writeOutList(_ string, value any) {
	v, _ := value.(object)
	for shorthand, more := range map[string][]any{"oneOrList": nil, "axisOf": {ref("range")}} {
		if one := v[shorthand]; one != nil {
			v["anyOf"] = append([]any{one, object{"type": "array", "minItems": 1, "items": one}}, more...)
			delete(v, shorthand)
		}
	}
}

func ref(definition string) object { return object{"$ref": "#/definitions/" + definition} }

func problemDefinitions() object {
	var names []string
	for _, d := range problem.Catalogue() {
		names = append(names, d.Name)
	}
	return object{
		"setName": object{"description": "A whole set of standard problems.", "enum": problem.Sets()},
		// Any text passes, since the reader also knows CUTEst's names; the list is for completion.
		"problemName": object{
			"description": "A standard problem: see `coordinator list problems`.",
			"anyOf":       []any{object{"enum": names}, object{"type": "string"}},
		},
	}
}

func solverDefinitions() object {
	methods := choices{key: "method", shared: object{"name": ref("label")}}
	for _, m := range minimize.Methods() {
		methods.add(m.Name, m.Summary, m.Options)
	}
	rules := choices{key: "rule"}
	for _, rule := range linesearch.Rules() {
		rules.add(rule.Name, rule.Summary, rule.Options)
	}
	definitions := object{
		"methodName": object{"anyOf": methods.names}, "method": methods.schema(),
		"ruleName": object{"anyOf": rules.names}, "rule": rules.schema(),
		"lineSearch": object{"anyOf": []any{ref("ruleName"), ref("rule")}},
	}
	maps.Copy(definitions, methods.options)
	maps.Copy(definitions, rules.options)
	return definitions
}

// choices describes a map in which one key, method or rule, decides which options the others may be.
type choices struct {
	key          string
	shared       object
	names, cases []any
	// options holds the definition of each choice's options.
	options object
}

// paired is the value of a key such as "c1, c2".
var paired = object{"type": "array", "items": object{"type": "array"}}

func (c *choices) add(name, summary string, specs []option.Spec) {
	properties := object{c.key: true}
	maps.Copy(properties, c.shared)
	for _, spec := range specs {
		properties[spec.Name] = optionSchema(spec)
	}
	if c.options == nil {
		c.options = object{}
	}
	definition := c.key + "." + name
	c.options[definition] = object{"properties": properties, "patternProperties": object{",": paired}, "additionalProperties": false}
	c.names = append(c.names, object{"const": name, "description": summary})
	chosen := object{"anyOf": []any{object{"const": name}, object{"type": "array", "contains": object{"const": name}}}}
	c.cases = append(c.cases, object{"if": object{"properties": object{c.key: chosen}}, "then": ref(definition)})
}

func (c *choices) schema() object {
	return object{
		"type": "object", "required": []string{c.key}, "allOf": c.cases,
		"properties": object{c.key: object{"description": "A list is an axis.", "oneOrList": ref(c.key + "Name")}},
	}
}

func optionSchema(spec option.Spec) object {
	one := object{}
	maps.Copy(one, spec.Type.Schema)
	if spec.Name == "line_search" {
		one = ref("lineSearch")
	}
	schema := object{"description": strings.TrimSuffix(spec.Doc, ".") + " (" + spec.Type.Want + ")", "axisOf": one}
	if spec.Default != nil {
		schema["default"] = spec.Default
	}
	return schema
}
