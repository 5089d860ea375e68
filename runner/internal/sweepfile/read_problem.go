package sweepfile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/task"
)

var (
	standardKeys   = []string{"name", "dimensions", "starts", "n"}
	setKeys        = []string{"set", "dimensions", "starts", "except"}
	formulaKeys    = []string{"name", "minimize", "start", "subject_to", "data", "columns", "n", "optimum", "minimizer", "dimensions", "starts"}
	matrixKeys     = []string{"name", "matrix", "rhs", "start", "optimum", "minimizer", "starts"}
	registeredKeys = []string{"registered", "name", "version", "n", "dimensions", "starts", "start", "optimum", "minimizer"}
)

// readProblem adds the problems of one item of the list: a standard problem, a set, or the user's own.
func (r *reader) readProblem(entry *node, shared grid) {
	if r.refuseRunOnList(entry); entry.kind == scalar {
		entry = (&node{kind: mapping, line: entry.line}).with("name", entry)
	}
	if entry.kind != mapping {
		r.fail(entry, "a problem is a name, or a map such as {set: andrei}, not %s", entry.describe())
		return
	}
	g := r.readGrid(entry, shared)
	var definitions []*problem.Definition
	var label string
	switch {
	case entry.index("set") >= 0:
		definitions = r.readSet(entry)
	case entry.index("minimize") >= 0:
		definitions = append(definitions, r.readFormulaProblem(entry, g))
	case entry.index("matrix") >= 0:
		definitions = append(definitions, r.readMatrixProblem(entry))
	case entry.index("registered") >= 0:
		definitions = append(definitions, r.readRegisteredProblem(entry, &g))
		label = r.text(entry.get("name"), "name")
	default:
		definitions = append(definitions, r.readStandardProblem(entry, &g))
	}
	if r.err != nil {
		return
	}
	source := entry.with("starts", listOf(entry.line, g.startNodes))
	for _, d := range definitions {
		r.problems = append(r.problems, source)
		message := task.ProblemMessage(d)
		message.Version = r.text(entry.get("version"), "version")
		r.sweep.Problems = append(r.sweep.Problems, &optsweepv1.ProblemEntry{
			Name: cmp.Or(label, d.Name), Problem: message, Dimensions: r.fit(d, g.dimensions), Starts: g.starts,
		})
	}
	if r.combinations += len(definitions) * max(len(g.dimensions), 1) * max(len(g.starts), 1); r.combinations > plan.MaxCombinations {
		r.fail(entry, "%v", plan.TooMany("combinations of problem, size and listed start", plan.MaxCombinations))
	}
}

// fit turns the sizes asked for into the distinct sizes that a problem allows.
func (r *reader) fit(d *problem.Definition, asked []int) []int64 {
	if len(asked) == 0 {
		return []int64{int64(d.Size.Default())}
	}
	var sizes []int64
	seen := map[int]bool{}
	for _, n := range asked {
		fitted := d.Size.Fit(n)
		r.notes.size(d, n, fitted, seen[fitted])
		if !seen[fitted] {
			sizes, seen[fitted] = append(sizes, int64(fitted)), true
		}
	}
	return sizes
}

func (r *reader) readSet(entry *node) []*problem.Definition {
	r.onlyKeys(entry, "a set", setKeys...)
	members, err := problem.Set(r.text(entry.get("set"), "set"))
	if err != nil {
		_, line := entry.follow([]any{"set"})
		r.failAt(line, "%v", err)
		return nil
	}
	var names []string
	for _, d := range members {
		names = append(names, d.Name)
	}
	for _, item := range entry.get("except").each() {
		name := r.text(item, "except")
		if !slices.ContainsFunc(names, func(member string) bool { return strings.EqualFold(member, name) }) {
			r.fail(item, "except: the set has no problem %q%s", name, naming.Hint(name, names))
		}
		members = slices.DeleteFunc(members, func(d *problem.Definition) bool { return strings.EqualFold(d.Name, name) })
	}
	return members
}

func (r *reader) readStandardProblem(entry *node, g *grid) *problem.Definition {
	// A mistyped "minimize" or "set" lands here, so a stray key is compared with those of every kind of entry.
	var known []string
	for _, key := range slices.Concat(formulaKeys, setKeys, matrixKeys, registeredKeys) {
		if !slices.Contains(known, key) {
			known = append(known, key)
		}
	}
	r.onlyKeys(entry, "a problem", known...)
	for _, key := range entry.keys {
		if !slices.Contains(standardKeys, key.text) {
			r.fail(key, "%q needs minimize, matrix, set or registered beside it: a standard problem takes only %s", key.text, strings.Join(standardKeys, ", "))
		}
	}
	r.readOneSize(entry, g)
	name := r.name(entry)
	d, err := problem.Lookup(name)
	if err != nil {
		_, line := entry.follow([]any{"name"})
		r.failAt(line, "%v", err)
		return nil
	}
	if !strings.EqualFold(d.Name, name) {
		r.notes.add("%s is run as %s; CUTEst's problem of that name may differ in form, size or start", name, d.Name)
	}
	return d
}

// readRegisteredProblem takes what this build knows of the problem, which may be nothing but its name.
func (r *reader) readRegisteredProblem(entry *node, g *grid) *problem.Definition {
	r.onlyKeys(entry, "a registered problem", registeredKeys...)
	r.readOneSize(entry, g)
	name := r.text(entry.get("registered"), "registered")
	if err := naming.Check(name); err != nil {
		r.fail(entry, "registered: %v", err)
	}
	d, err := task.LookupRegistered(name)
	if err != nil {
		if d = (&problem.Definition{Name: name, New: task.NotBuilt}); len(g.dimensions) == 0 {
			r.fail(entry, "%v; for workers that have, give its size as n or dimensions", err)
		}
	}
	r.readKnownPoints(entry, d)
	return d
}

func (r *reader) readOneSize(entry *node, g *grid) {
	if n := entry.get("n"); n != nil {
		r.refuseBoth(entry, "n", "dimensions")
		g.dimensions = []int{r.whole(n, "n", 1, problem.MaxN)}
	}
}

func (r *reader) name(entry *node) string {
	name := r.text(entry.get("name"), "name")
	if name == "" {
		r.fail(entry, `a problem needs the key "name"`)
	}
	return name
}

func (r *reader) refuseBoth(entry *node, one, other string) {
	if entry.get(one) != nil && entry.get(other) != nil {
		_, line := entry.follow([]any{other})
		r.failAt(line, "give %s or %s, not both", one, other)
	}
}
