package sweepfile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

type nodeKind int

const (
	null nodeKind = iota
	scalar
	list
	mapping
)

// node is a value in a sweep file. A scalar has no type of its own: the key above it decides how its text is read.
type node struct {
	kind nodeKind
	line int
	text string
	// verbatim marks a scalar whose lines are those of the file.
	verbatim bool
	// items holds a list's items or a map's values, and keys a map's keys.
	items, keys []*node
	// size counts the values within, with aliases written out.
	size int
}

func (n *node) add(key, item *node) {
	if key != nil {
		n.keys = append(n.keys, key)
	}
	n.items = append(n.items, item)
	n.size += item.size
}

func (n *node) index(key string) int {
	if n == nil {
		return -1
	}
	return slices.IndexFunc(n.keys, func(k *node) bool { return k.text == key })
}

// get returns the value of a key, or nil when the key is absent or has no value.
func (n *node) get(key string) *node {
	if i := n.index(key); i >= 0 && n.items[i].kind != null {
		return n.items[i]
	}
	return nil
}

// with returns a copy of a map in which a key has another value.
func (n *node) with(key string, value *node) *node {
	c := *n
	c.keys, c.items = slices.Clone(n.keys), slices.Clone(n.items)
	if i := c.index(key); i >= 0 {
		c.items[i] = value
	} else {
		c.add(&node{kind: scalar, line: value.line, text: key}, value)
	}
	return &c
}

// without returns a copy of a map that lacks a key.
func (n *node) without(key string) *node {
	c := *n
	if i := n.index(key); i >= 0 {
		c.keys = slices.Delete(slices.Clone(n.keys), i, i+1)
		c.items = slices.Delete(slices.Clone(n.items), i, i+1)
	}
	return &c
}

// each returns a list's items. Any other value stands for a list of one.
func (n *node) each() []*node {
	switch {
	case n == nil:
		return nil
	case n.kind == list:
		return n.items
	}
	return []*node{n}
}

// leaves lists the scalars within a node, each after the keys that lead to it.
func (n *node) leaves(path string) []string {
	if n == nil || len(n.items) == 0 {
		return []string{path + "=" + cmp.Or(n, &node{}).text}
	}
	var all []string
	for i, item := range n.items {
		step := strconv.Itoa(i)
		if n.kind == mapping {
			step = n.keys[i].text
		}
		all = append(all, item.leaves(path+"."+step)...)
	}
	return all
}

func listOf(line int, items []*node) *node { return &node{kind: list, line: line, items: items} }

// follow goes along a path of keys and positions as far as it leads, and returns the node there with its line.
func (n *node) follow(path []any) (*node, int) {
	line := n.line
	for _, step := range path {
		switch step := step.(type) {
		case int:
			if items := n.each(); step < len(items) {
				n, line = items[step], items[step].line
				continue
			}
		case string:
			if i := n.index(step); i >= 0 {
				n, line = n.items[i], n.keys[i].line
				if n.kind == scalar {
					line = n.line
				}
				continue
			}
		}
		break
	}
	return n, line
}

// onlyKeys refuses anything but a map whose keys are among the known ones.
func (r *reader) onlyKeys(n *node, what string, known ...string) {
	if n.kind != mapping {
		r.fail(n, "%s is a map with keys such as %s, not %s", what, strings.Join(known[:2], " and "), n.describe())
	}
	for _, key := range n.keys {
		if !slices.Contains(known, key.text) {
			r.refuseStrayDigits(key)
			r.fail(key, "%s has no key %s (it takes %s)%s", what, key.describe(), strings.Join(known, ", "), keyAdvice(key.text, known))
		}
	}
}

// refuseStrayDigits explains the key that YAML makes of the end of {c1: 0,5}.
func (r *reader) refuseStrayDigits(key *node) {
	if decimal().MatchString(key.text) {
		r.fail(key, "%s stands alone, because a comma ends a value: write numbers with a decimal point and no thousands separators", key.text)
	}
}

// text reads a scalar; an absent one is empty.
func (r *reader) text(n *node, key string) string {
	if n == nil {
		return ""
	}
	if n.kind != scalar {
		r.fail(n, "%s: want text, not %s", key, n.describe())
	}
	return strings.TrimSpace(n.text)
}

var (
	decimal     = display.Pattern(`^[-+]?(\d+(_\d{3})*\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	thousands   = display.Pattern(`^[1-9]\d{0,2}\.000$`)
	leadingZero = display.Pattern(`^[-+]?0\d`)
)

func (n *node) isNumber() bool { return n.kind == scalar && decimal().MatchString(n.text) }

// number reads a finite number. Quotes do not matter, since tools that take 1e-6 for text write it back in them.
func (r *reader) number(n *node, key string) float64 {
	value, err := strconv.ParseFloat(strings.ReplaceAll(n.text, "_", ""), 64)
	switch {
	case !n.isNumber() && strings.Contains(n.text, ","):
		r.fail(n, "%s: %s is not a number: use a decimal point, no thousands separators, and [ ] around a list", key, n.describe())
	case !n.isNumber():
		r.fail(n, "%s: want a finite number, not %s", key, n.describe())
	case leadingZero().MatchString(n.text):
		r.fail(n, "%s: %s has a leading zero: YAML reads [1,000] as the two items 1 and 000, and 010 as octal, "+
			"so write numbers without thousands separators or leading zeros", key, n.text)
	case err != nil:
		r.fail(n, "%s: %s is too large for a 64-bit number", key, n.describe())
	default:
		return value
	}
	return 0
}

func (r *reader) optionalNumber(parent *node, key string) *float64 {
	if n := parent.get(key); n != nil {
		return new(r.number(n, key))
	}
	return nil
}

// whole reads a whole number from least to most, which 1e6 is too.
func (r *reader) whole(n *node, key string, least, most int) int {
	value := r.number(n, key)
	if thousands().MatchString(n.text) {
		r.fail(n, "%s = %s may have a decimal point or a thousands separator: write the whole number with neither", key, n.text)
	}
	if value != math.Trunc(value) || value < float64(least) || value > float64(most) {
		r.fail(n, "%s = %s: want a whole number from %d to %s", key, n.text, least, display.Count(most))
		return least
	}
	return int(value)
}

// items returns the items of a list that must have some.
func (r *reader) items(n *node, key string) []*node {
	if n != nil && len(n.each()) == 0 {
		r.fail(n, "%s: the list is empty", key)
	}
	return n.each()
}

func (r *reader) numbers(n *node, key string) []float64 {
	var values []float64
	for _, item := range r.items(n, key) {
		values = append(values, r.number(item, key))
	}
	return values
}
