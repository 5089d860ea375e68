package sweepfile

import (
	"slices"
	"strings"
	"sync"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"
	"google.golang.org/protobuf/types/known/structpb"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/kernels/linesearch"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/option"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// readSolver adds one solver for each combination of the entry's axes.
func (r *reader) readSolver(entry *node) {
	if r.refuseRunOnList(entry); entry.kind == scalar {
		entry = (&node{kind: mapping, line: entry.line}).with("method", entry)
	}
	// A program may well have an option called method.
	isProgram := entry.get("command") != nil || entry.get("program") != nil
	switch {
	case entry.kind != mapping:
		r.fail(entry, "a solver is a method's name, or a map such as {method: lbfgs, memory: 5}, not %s", entry.describe())
	case isProgram:
		r.refuseBoth(entry, "command", "program")
		r.refuseBoth(entry, "command", "registered")
	case entry.get("method") == nil && entry.get("registered") == nil:
		r.fail(entry, `a solver needs the key "method", as in {method: lbfgs, memory: 5}, or for one of your own `+
			`"command", "program" or "registered"; "name" is only its label`)
	}
	name := r.text(entry.get("name"), "name")
	for _, v := range (axes{r, isProgram || entry.get("registered") != nil}).expand(entry, "") {
		message := r.solverMessage(v.node, isProgram)
		if name != "" {
			chosen, _ := r.value(v.chosen, "").(map[string]any)
			message.Name = plan.Label(name, chosen)
		}
		r.sweep.Solvers, r.solvers = append(r.sweep.Solvers, message), append(r.solvers, v.node)
	}
	if len(r.solvers) > plan.MaxSolvers {
		r.fail(entry, "%v", plan.TooMany("solvers", plan.MaxSolvers))
	}
}

// solverMessage reads an entry that has no axes left.
func (r *reader) solverMessage(entry *node, isProgram bool) *optsweepv1.Solver {
	options, _ := r.value(entry, "").(map[string]any)
	take := func(key string) string {
		delete(options, key)
		return r.text(entry.get(key), key)
	}
	take("name")
	m := &optsweepv1.Solver{Program: take("program"), Registered: take("registered")}
	if !isProgram {
		r.refuseProgramAsMethod(entry.get("method"))
		if m.Method = take("method"); m.Registered == "" && slices.Contains(task.RegisteredMethods(), m.Method) {
			m.Method, m.Registered = "", m.Method
		}
	}
	if isProgram || task.IsOwn(m) {
		m.Version = take("version")
		if text := take("timeout"); text != "" {
			timeout, err := time.ParseDuration(strings.ReplaceAll(text, " ", ""))
			if m.Timeout = durationpb.New(timeout); err != nil {
				r.fail(entry.get("timeout"), "timeout = %s: want a duration with its unit, such as 30s or 5m", text)
			}
		}
	}
	if delete(options, "command"); entry.get("command") != nil {
		m.Program, m.Name = r.readCommand(entry.get("command"))
		m.Name = plan.Label(m.Name, options)
	}
	var err error
	if m.Options, err = structpb.NewStruct(options); err != nil {
		r.fail(entry, "%v", err)
	}
	return m
}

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

func (r axes) expandMap(n *node) []variant {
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
	if combinations > plan.MaxSolvers {
		r.fail(n, "these axes make more than %s combinations, the most that a sweep may have: split it", display.Count(plan.MaxSolvers))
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
			values[key.text] = r.value(n.items[i], key.text)
		}
		return values
	case n.kind == list:
		values := make([]any, len(n.items))
		for i, item := range n.items {
			values[i] = r.value(item, key)
		}
		return values
	case slices.Contains([]string{"name", "command", "program", "registered", "version"}, key): // 007 or 1.10 is no number here
		return n.text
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
	names := map[string]bool{"repeat": true, "command": true} // of a start, and of a program
	for _, spec := range specs {
		names[spec.Name] = names[spec.Name] || spec.Type.List
	}
	return names
})
