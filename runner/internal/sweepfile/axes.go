package sweepfile

import (
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/runner/internal/plan"
)

// variant is a value with one choice made on each axis within it.
type variant struct {
	node *node
	// chosen is the part of the value that came from axes, or nil.
	chosen *node
}

// expand writes out the axes in the value of a key. Earlier keys vary more slowly.
func (r *reader) expand(n *node, key string) []variant { return axes{reader: r}.expand(n, key) }

type axes struct {
	*reader
	// unknownOptions makes a list within a list one value, since any option may take a list.
	unknownOptions bool
}

func (r axes) expand(n *node, key string) []variant {
	n = r.writeOutRange(n, key)
	isListValue := listOptions()[key] && !slices.ContainsFunc(n.items, func(item *node) bool { return item.kind == list })
	switch {
	case r.err != nil:
		return nil
	case n.kind == mapping:
		return r.expandMap(n)
	case n.kind != list, isListValue:
		return []variant{{node: n}}
	}
	var variants []variant
	for _, item := range r.items(n, key) {
		choices := []variant{{node: item}}
		if item.kind != list || !r.unknownOptions {
			choices = r.expand(item, key)
		}
		for _, v := range choices {
			variants = append(variants, variant{v.node, v.node})
		}
		if r.refusePastLimit(n, len(variants)) {
			return nil
		}
	}
	return variants
}

// setting gives some keys of a map one value each.
type setting map[string]variant

func (r axes) expandMap(n *node) []variant {
	variants := []variant{{node: n}}
	for i, key := range n.keys {
		r.refuseStrayDigits(key)
		names, settings := r.settings(n, key, n.items[i])
		if len(settings) == 0 || r.refusePastLimit(key, len(variants)*len(settings)) {
			return nil
		}
		if settings[0][names[0]].chosen == nil {
			continue
		}
		var product []variant
		for _, v := range variants {
			for _, s := range settings {
				product = append(product, v.with(key.text, names, s))
			}
		}
		variants = product
	}
	return variants
}

// with applies a setting of the names, which the file wrote under one key.
func (v variant) with(key string, names []string, s setting) variant {
	if len(names) > 1 {
		v.node = v.node.without(key)
	}
	if v.chosen == nil {
		v.chosen = &node{kind: mapping}
	}
	for _, name := range names {
		v = variant{v.node.with(name, s[name].node), v.chosen.with(name, s[name].chosen)}
	}
	return v
}

// settings returns the names that a key of the map sets, and their choices. A key such as "a, b" sets several at once,
// from a list of tuples.
func (r axes) settings(parent, key, value *node) (names []string, settings []setting) {
	if !strings.Contains(key.text, ",") {
		for _, choice := range r.expand(value, key.text) {
			settings = append(settings, setting{key.text: choice})
		}
		return []string{key.text}, settings
	}
	names = r.pairedNames(parent, key)
	for _, tuple := range r.items(value, key.text) {
		if tuple.kind != list || len(tuple.items) != len(names) {
			r.fail(tuple, "%q wants lists of %d values, one for each name, as in [[1, 2], [3, 5]], not %s", key.text, len(names), tuple.describe())
			return nil, nil
		}
		s := setting{}
		for k, name := range names {
			s[name] = variant{tuple.items[k], tuple.items[k]}
		}
		settings = append(settings, s)
	}
	return names, settings
}

func (r axes) pairedNames(parent, key *node) []string {
	names := splitNames(key.text)
	var all []string
	for _, other := range parent.keys {
		all = append(all, splitNames(other.text)...)
	}
	for _, name := range names {
		switch first := slices.Index(all, name); {
		case name == "":
			r.fail(key, "%q has an empty name", key.text)
		case slices.Contains(all[first+1:], name):
			r.fail(key, "%s is given twice", name)
		}
	}
	return names
}

func splitNames(key string) []string {
	names := strings.Split(key, ",")
	for i, name := range names {
		names[i] = strings.TrimSpace(name)
	}
	return names
}

func (r *reader) refusePastLimit(n *node, combinations int) bool {
	if combinations > plan.MaxSolvers {
		r.fail(n, "these axes make more than %s combinations, the most that a sweep may have: split it", display.Count(plan.MaxSolvers))
	}
	return r.err != nil
}
