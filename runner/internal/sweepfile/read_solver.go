package sweepfile

import (
	"slices"
	"sync"

	"google.golang.org/protobuf/types/known/structpb"

	"github.com/optsweep/optsweep/kernels/linesearch"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/option"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// readSolver adds one solver for each combination of the entry's axes.
func (r *reader) readSolver(entry *node) {
	r.refuseRunOnList(entry)
	if entry.kind == scalar {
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
	variants := axes{r, isProgram || entry.get("registered") != nil}.expand(entry, "")
	messages := make([]*optsweepv1.Solver, len(variants))
	for i, v := range variants {
		messages[i] = r.solverMessage(v.node, isProgram)
		if name != "" {
			chosen, _ := r.value(v.chosen, "").(map[string]any)
			messages[i].Name = plan.Label(name, chosen)
		}
	}
	invalid := r.invalidCorners(variants, messages)
	for i, v := range variants {
		if !invalid[i] {
			r.sweep.Solvers, r.solvers = append(r.sweep.Solvers, messages[i]), append(r.solvers, v.node)
		}
	}
	if len(r.solvers) > plan.MaxSolvers {
		r.fail(entry, "%v", plan.TooMany("solvers", plan.MaxSolvers))
	}
}

// invalidCorners marks the combinations of a grid whose values do not go together, such as c1 above c2, and notes them.
// A value that goes with no other is a mistake instead: then it marks none, and the plan refuses the first.
func (r *reader) invalidCorners(variants []variant, messages []*optsweepv1.Solver) []bool {
	none := make([]bool, len(variants))
	if len(variants) < 2 || r.err != nil {
		return none
	}
	invalid := slices.Clone(none)
	var reasons []error
	usable := map[string]bool{}
	for i, v := range variants {
		if err := plan.CheckSolver(messages[i]); err != nil {
			invalid[i], reasons = true, append(reasons, err)
			continue
		}
		for _, choice := range v.chosen.leaves("") {
			usable[choice] = true
		}
	}
	for _, v := range variants {
		if slices.ContainsFunc(v.chosen.leaves(""), func(choice string) bool { return !usable[choice] }) {
			return none
		}
	}
	if len(reasons) > 0 {
		r.notes.add("%d of the %d solvers on line %d are left out, since their options do not go together, as in %v",
			len(reasons), len(variants), variants[0].node.line, reasons[0])
	}
	return invalid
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
		m.Method = take("method")
		if m.Registered == "" && !slices.Contains(task.RegisteredMethods(), m.Method) {
			r.refuseStopAsOption(entry)
		}
		if m.Registered == "" && slices.Contains(task.RegisteredMethods(), m.Method) {
			m.Method, m.Registered = "", m.Method
		}
	}
	if isProgram || task.IsOwn(m) {
		m.Version, m.Timeout = take("version"), r.readTimeout(entry)
		delete(options, "timeout")
	}
	delete(options, "command")
	if entry.get("command") != nil {
		m.Program, m.Name = r.readCommand(entry.get("command"))
		m.Name = plan.Label(m.Name, options)
	}
	var err error
	if m.Options, err = structpb.NewStruct(options); err != nil {
		r.fail(entry, "%v", err)
	}
	return m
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
	names := map[string]bool{"repeat": true, "uniform": true, "columns": true, "command": true} // of a start, and of a program
	for _, spec := range specs {
		names[spec.Name] = names[spec.Name] || spec.Type.List
	}
	return names
})
