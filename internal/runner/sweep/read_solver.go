package sweep

import (
	"slices"
	"sync"

	"google.golang.org/protobuf/types/known/structpb"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/kernels/linesearch"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/option"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// readSolver adds one solver for each combination of the entry's axes.
func (r *reader) readSolver(entry *node) {
	if entry.kind == scalar {
		entry = (&node{kind: mapping, line: entry.line}).with("method", entry)
	}
	switch {
	case entry.kind != mapping:
		r.fail(entry, "a solver is a method's name, or a map such as {method: lbfgs, memory: 5}, not %s", entry.describe())
	case entry.index("command") >= 0:
		_, line := entry.follow([]any{"command"})
		r.failAt(line, "command: solvers that are programs of your own are not supported; choose a method from `coordinator list solvers`")
	case entry.get("method") == nil:
		r.fail(entry, `a solver needs the key "method", as in {method: lbfgs, memory: 5}; "name" is only its label`)
	}
	name := r.text(entry.get("name"), "name")
	for _, v := range r.expand(entry, "") {
		options, _ := r.value(v.node, "").(map[string]any)
		method := r.text(v.node.get("method"), "method")
		delete(options, "name")
		delete(options, "method")
		message := &optsweepv1.Solver{Method: method}
		if name != "" {
			chosen, _ := r.value(v.chosen, "").(map[string]any)
			message.Name = describe(name, chosen)
		}
		var err error
		if message.Options, err = structpb.NewStruct(options); err != nil {
			r.fail(entry, "%v", err)
		}
		r.sweep.Solvers, r.solvers = append(r.sweep.Solvers, message), append(r.solvers, v.node)
	}
	if len(r.solvers) > maxSolvers {
		r.fail(entry, "%v", tooMany("solvers", maxSolvers))
	}
}

// variant is a value with one choice made on each axis within it.
type variant struct {
	node *node
	// chosen is the part of the value that came from axes, or nil.
	chosen *node
}

// expand writes out the axes in the value of a key. Earlier keys vary more slowly.
func (r *reader) expand(n *node, key string) []variant {
	switch {
	case r.err != nil:
		return nil
	case n.kind == mapping:
		return r.expandMap(n)
	case n.kind != list, listOptions()[key] && !slices.ContainsFunc(n.items, func(item *node) bool { return item.kind == list }):
		return []variant{{node: n}}
	}
	var variants []variant
	for _, item := range r.items(n, key) {
		for _, v := range r.expand(item, key) {
			variants = append(variants, variant{v.node, v.node})
		}
		if r.refusePastLimit(n, len(variants)) {
			return nil
		}
	}
	return variants
}

func (r *reader) expandMap(n *node) []variant {
	variants := []variant{{node: n}}
	for i, key := range n.keys {
		r.refuseStrayDigits(key)
		choices := r.expand(n.items[i], key.text)
		if len(choices) == 0 || r.refusePastLimit(key, len(variants)*len(choices)) {
			return nil
		}
		if choices[0].chosen == nil {
			continue
		}
		var product []variant
		for _, v := range variants {
			if v.chosen == nil {
				v.chosen = &node{kind: mapping}
			}
			for _, choice := range choices {
				product = append(product, variant{v.node.with(key.text, choice.node), v.chosen.with(key.text, choice.chosen)})
			}
		}
		variants = product
	}
	return variants
}

func (r *reader) refusePastLimit(n *node, combinations int) bool {
	if combinations > maxSolvers {
		r.fail(n, "these axes make more than %s combinations, the most that a sweep may have: split it", display.Count(maxSolvers))
	}
	return r.err != nil
}

// value reads an option as JSON would hold it.
func (r *reader) value(n *node, key string) any {
	switch {
	case n == nil || n.kind == null:
		return nil
	case n.kind == mapping:
		values := map[string]any{}
		for i, key := range n.keys {
			if key.text != "name" {
				values[key.text] = r.value(n.items[i], key.text)
			} else {
				values[key.text] = n.items[i].text // a label such as 007 is no number
			}
		}
		return values
	case n.kind == list:
		values := make([]any, len(n.items))
		for i, item := range n.items {
			values[i] = r.value(item, key)
		}
		return values
	case n.isNumber():
		return r.number(n, key)
	}
	switch n.text {
	case "true", "True", "TRUE":
		return true
	case "false", "False", "FALSE":
		return false
	}
	return n.text
}

// listOptions holds the options whose value is itself a list, so that an axis of them is a list of lists.
var listOptions = sync.OnceValue(func() map[string]bool {
	var specs []option.Spec
	for _, method := range minimize.Methods() {
		specs = append(specs, method.Options...)
	}
	for _, rule := range linesearch.Rules() {
		specs = append(specs, rule.Options...)
	}
	names := map[string]bool{"repeat": true} // of a start
	for _, spec := range specs {
		names[spec.Name] = names[spec.Name] || spec.Type.List
	}
	return names
})
