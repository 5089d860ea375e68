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
	standardKeys = []string{"name", "dimensions", "starts", "n", "lower", "upper"}
	setKeys      = []string{"set", "dimensions", "starts", "except"}
	formulaKeys  = []string{
		"name", "minimize", "maximize", "residuals", "start", "variables", "lower", "upper", "subject_to", "let", "parameters",
		"data", "columns", "missing", "n", "optimum", "minimizer", "dimensions", "starts",
	}
	matrixKeys     = []string{"name", "matrix", "rhs", "start", "lower", "upper", "optimum", "minimizer", "starts"}
	registeredKeys = []string{"registered", "name", "version", "n", "dimensions", "starts", "start", "lower", "upper", "optimum", "minimizer"}
)

// readProblem adds the problems of one item of the list: a standard problem, a set, or the user's own.
func (r *reader) readProblem(entry *node, shared grid) {
	r.refuseRunOnList(entry)
	if entry.kind == scalar {
		entry = (&node{kind: mapping, line: entry.line}).with("name", entry)
	}
	if entry.kind != mapping {
		r.fail(entry, "a problem is a name, or a map such as {set: andrei}, not %s", entry.describe())
		return
	}
	g := r.readGrid(entry, shared)
	for _, parameters := range r.readParameters(entry) {
		for _, d := range r.readDefinitions(entry, &g, parameters) {
			if r.err != nil {
				return
			}
			for _, p := range r.sizeProblem(entry, d, g) {
				r.addProblem(entry, p, g)
			}
		}
	}
}

// readDefinitions reads an entry, for one choice of its parameters, by the key that tells its kind.
func (r *reader) readDefinitions(entry *node, g *grid, parameters map[string]float64) []*problem.Definition {
	has := func(key string) bool { return entry.index(key) >= 0 }
	switch {
	case isCUTEstSet(entry):
		return r.readCUTEstSet(entry, g, parameters)
	case has("cutest"):
		return r.readCUTEstProblems(entry, g, parameters)
	case has("sif"):
		return r.readSIFFiles(entry, g, parameters)
	case has("set"):
		return r.readSet(entry)
	case has("command"), has("program"):
		return []*problem.Definition{r.readProgramProblem(entry, *g, parameters)}
	case slices.ContainsFunc(objectiveKeys, has):
		return []*problem.Definition{r.readFormulaProblem(entry, *g, parameters)}
	case has("matrix"):
		return []*problem.Definition{r.readMatrixProblem(entry)}
	case has("registered"):
		return []*problem.Definition{r.readRegisteredProblem(entry, g)}
	}
	return []*problem.Definition{r.readStandardProblem(entry, g)}
}

func (r *reader) addProblem(entry *node, p sized, g grid) {
	if r.err != nil {
		return
	}
	g = r.withTableStarts(g, p)
	label := p.definition.Name
	if entry.get("registered") != nil {
		label = cmp.Or(r.text(entry.get("name"), "name"), label)
	}
	message := task.ProblemMessage(p.definition)
	message.Version, message.Timeout = r.text(entry.get("version"), "version"), r.readTimeout(entry)
	r.problems = append(r.problems, entry.with("starts", listOf(entry.line, g.startNodes)))
	r.sweep.Problems = append(r.sweep.Problems, &optsweepv1.ProblemEntry{
		Name: label, Family: p.definition.Family, Problem: message, Dimensions: p.sizes, AskedDimensions: p.asked, Starts: g.starts,
	})
	r.combinations += max(len(p.sizes), 1) * max(len(g.starts), 1)
	switch {
	case r.combinations > plan.MaxCombinations:
		r.fail(entry, "%v", plan.TooMany("combinations of problem, size and listed start", plan.MaxCombinations))
	case len(r.sweep.Problems) > maxProblems:
		r.fail(entry, "%v", plan.TooMany("problems", maxProblems))
	case !r.held.count(message):
		r.fail(entry, "%v", plan.TooMany("MiB with its data and matrices", plan.MaxBytes>>20))
	}
}

// fit turns the sizes asked for into the distinct sizes that a problem allows. Where that changes the sizes of a
// problem that scales, it also returns the one that each stands for.
func (r *reader) fit(d *problem.Definition, wanted []int) (sizes, asked []int64) {
	if len(wanted) == 0 {
		return []int64{int64(d.Size.Default())}, nil
	}
	seen := map[int]bool{}
	for _, n := range wanted {
		fitted := d.Size.Fit(n)
		r.notes.size(d, n, fitted, seen[fitted])
		if seen[fitted] {
			continue
		}
		seen[fitted] = true
		// A size that the problem's range cuts off is not a rounding of the one asked for.
		if n < d.Size.Fit(1) || d.Size.Max > 0 && n > d.Size.Max {
			n = fitted
		}
		sizes, asked = append(sizes, int64(fitted)), append(asked, int64(n))
	}
	if slices.Equal(sizes, asked) {
		return sizes, nil
	}
	return sizes, asked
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
	for _, key := range slices.Concat(formulaKeys, setKeys, sifKeys, cutestKeys, matrixKeys, registeredKeys, programKeys) {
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
		r.failAt(line, "%v%s", err, r.cutestAdvice(name))
		return nil
	}
	if !strings.EqualFold(d.Name, name) {
		r.notes.add("%s is run as %s; CUTEst's problem of that name may differ in form, size or start", name, d.Name)
	}
	r.addBounds(entry, d)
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
		d = &problem.Definition{Name: name, New: task.NotBuilt}
		if len(g.dimensions) == 0 {
			r.fail(entry, "%v; for workers that have, give its size as n or dimensions", err)
		}
	}
	r.readKnownPoints(entry, d)
	r.addBounds(entry, d)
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
