package sweepfile

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/runner/internal/task"
)

var (
	squasher = strings.NewReplacer("-", "", "_", "", " ", "", "\u2013", "", "\u2212", "")
	// plainKeys and plainWords give the plain spelling of each key and each fixed word by its squashed one.
	plainKeys = sync.OnceValue(func() map[string]string {
		keys := map[string]string{}
		walk(buildSchema(), "", func(under string, value any) {
			if properties, ok := value.(object); ok && under == "properties" {
				for key := range properties {
					keys[squash(key)] = key
				}
			}
		})
		return keys
	})
	plainWords = sync.OnceValue(func() map[string]string {
		words := map[string]string{"yes": "true", "on": "true", "no": "false", "off": "false"}
		fixed := object{"enum": slices.Concat([]string{"true", "false", "standard", "bounds", "skip", "refuse"}, task.Extras, problem.Sets())}
		walk([]any{fixed, solverDefinitions()}, "", func(under string, value any) {
			choices, _ := value.([]string)
			if word, ok := value.(string); ok {
				choices = []string{word}
			}
			for _, word := range choices {
				if under == "enum" || under == "const" {
					words[squash(word)] = word
				}
			}
		})
		return words
	})
)

func squash(text string) string { return squasher.Replace(strings.ToLower(text)) }

var (
	// textKeys hold labels, paths and headings, which stay as they are written.
	textKeys = []string{
		"name", "column", "columns", "file", "matrix", "except", "$schema", "command", "program", "registered", "version",
		"sif", "sif_dir", "cutest",
	}
	// ownKeys mark a solver of the user's, and ownSettings are its other keys that are not options for it to read.
	ownKeys     = []string{"command", "program", "registered"}
	ownSettings = []string{"name", "version", "timeout"}
	formulaText = []string{
		"minimize", "maximize", "residuals", "subject_to", "let", "start", "lower", "upper", "size", "uniform", "minimizer", "optimum", "formula",
		"iterations", "evaluations",
	}

	plainMinus    = strings.NewReplacer("\u2212", "-", "\u2013", "-")
	fortranNumber = display.Pattern(`^([-+]?[\d.]+)[dD]([-+]?\d+)$`)
	curlyQuotes   = display.Pattern(`^[“”„‘’](.*)[“”‘’]$`)
	timeUnit      = display.Pattern(`(?:(s)ec(?:ond)?|(m)in(?:ute)?|(h)(?:ou)?r)s?`)
)

// respell returns the value of a key in the plain spelling, which is all that the readers know: Line-Search is
// line_search, L-BFGS is lbfgs, and a typeset minus is a hyphen. Aliases share nodes, so it changes none.
func (r *reader) respell(n *node, key string, guessed bool) *node {
	c := *n
	if n.kind == scalar {
		c.text = respellScalar(n.text, key)
		if guessed && utf8.RuneCountInString(c.text) < len(c.text) {
			r.notes.add("the file is not UTF-8, so %s on line %d was read as Windows-1252", n.describe(), n.line)
		}
		if c.text == n.text {
			return n
		}
		return &c
	}
	c.keys, c.items = slices.Clone(n.keys), slices.Clone(n.items)
	own := key == "solvers" && slices.ContainsFunc(n.keys, func(k *node) bool { return slices.Contains(ownKeys, squash(k.text)) })
	lines := map[string]int{}
	for i, item := range n.items {
		inner := key
		if n.kind == mapping {
			name := *n.keys[i]
			name.text, inner = respellKey(name.text, key, own)
			if first, twice := lines[name.text]; twice {
				r.fail(&name, "the key %q is given twice, first on line %d", name.text, first)
			}
			c.keys[i], lines[name.text] = &name, name.line
		}
		c.items[i] = r.respell(item, inner, guessed)
	}
	return &c
}

// What a value is read as when its own key is the user's to choose.
const (
	asText   = "name"
	asNumber = "#"
	// asArray and asVariable are numbers, or maps with keys of ours.
	asArray    = "#array"
	asVariable = "#variable"
)

// respellKey returns a key of the map under outer, and the key by which to read its value.
func respellKey(text, outer string, own bool) (name, inner string) {
	known := text
	if strings.Trim(text, "abcdefghijklmnopqrstuvwxyz0123456789_") != "" { // spares plain files the schema
		known = cmp.Or(plainKeys()[squash(text)], text)
	}
	switch {
	case slices.Contains(textKeys, outer):
		return text, asText
	case outer == "subject_to", outer == "residuals", outer == "let":
		return plainMinus.Replace(text), outer
	case outer == "data":
		return text, asArray
	case outer == "variables":
		return text, asVariable
	case strings.Contains(text, ",") && !own && outer != "parameters":
		return respellPaired(text), ""
	case outer == "parameters", outer == asNumber, own && !slices.Contains(ownKeys, known) && !slices.Contains(ownSettings, known):
		return text, asNumber
	}
	return known, known
}

// respellPaired respells each name of a key such as "c1, c2".
func respellPaired(text string) string {
	names := splitNames(text)
	for i, name := range names {
		names[i] = cmp.Or(plainKeys()[squash(name)], name)
	}
	return strings.Join(names, ", ")
}

func respellScalar(text, key string) string {
	if strings.HasPrefix(text, "\xe2") {
		text = curlyQuotes().ReplaceAllString(text, "$1")
	}
	if slices.Contains(textKeys, key) {
		return text
	}
	number := plainMinus.Replace(strings.TrimSpace(text))
	if strings.ContainsAny(number, "dD") {
		number = fortranNumber().ReplaceAllString(number, "${1}e$2")
	}
	switch word, isWord := plainWords()[squash(text)]; {
	case decimal().MatchString(number):
		return number
	case slices.Contains(formulaText, key):
		return plainMinus.Replace(text)
	case key == "time" || key == "timeout":
		return timeUnit().ReplaceAllString(strings.ReplaceAll(strings.ToLower(text), " ", ""), "$1$2$3")
	case isWord && !slices.Contains([]string{asNumber, asArray, "problems", "variables", "data", "rhs"}, key):
		return word
	}
	return text
}
