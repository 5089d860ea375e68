package sweepfile

import (
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// flagValue makes the nodes of one flag's value. Their line is the flag's place in reader.flags.
type flagValue struct {
	reader *reader
	line   int
}

func (r *reader) flag(key string) flagValue {
	r.flags = append(r.flags, key)
	return flagValue{r, len(r.flags) - 1}
}

func (v flagValue) scalar(text string) *node { return &node{kind: scalar, line: v.line, text: text} }

func (v flagValue) list(texts []string) *node {
	n := listOf(v.line, nil)
	for _, text := range texts {
		n.add(nil, v.scalar(text))
	}
	return n
}

// text returns the map with one more key, unless the flag was not given. A value in braces is a map.
func (v flagValue) text(parent *node, key, text string) *node {
	switch {
	case text == "":
		return parent
	case isMap(text):
		return parent.with(key, v.yaml(text))
	}
	return parent.with(key, v.scalar(text))
}

// yaml reads a value that the user wrote as in a sweep file.
func (v flagValue) yaml(text string) *node {
	inner := newReader("", "")
	n := inner.parseYAML(text)
	if inner.err != nil {
		v.reader.failAt(v.line, "%s", inner.err.Cause)
		return v.scalar("")
	}
	v.place(n)
	return n
}

func (v flagValue) place(n *node) {
	n.line, n.verbatim = v.line, false
	for _, inner := range slices.Concat(n.keys, n.items) {
		v.place(inner)
	}
}

// numberList matches numbers with commas or spaces between them, in brackets or not.
var numberList = display.Pattern(`(?i)^[\s\[(]*(?:[-+]?(?:[\d.]+(?:e[-+]?\d+)?|inf)(?:[\s,]+|[\s\])]*$))+[\s\])]*$`)

// point reads values to repeat, or else a formula in i and n.
func (v flagValue) point(text string) *node {
	if numberList().MatchString(text) {
		return v.list(splitItems(text))
	}
	return v.scalar(text)
}

func isMap(text string) bool { return strings.HasPrefix(strings.TrimSpace(text), "{") }

func splitItems(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return strings.ContainsRune("[](), \t\r\n", r) })
}
