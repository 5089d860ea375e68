package sweepfile

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/problem"
)

func (r *reader) readFormulaProblem(entry *node, g grid) *problem.Definition {
	r.onlyKeys(entry, "a problem with a formula", formulaKeys...)
	d := &problem.Definition{Name: r.name(entry), Minimize: r.text(entry.get("minimize"), "minimize")}
	for _, item := range entry.get("subject_to").each() {
		d.SubjectTo = append(d.SubjectTo, r.readConstraint(item))
	}
	r.readKnownPoints(entry, d)
	if d.Start.IsZero() {
		r.fail(entry, "problem %q needs a start, such as start: [0]", d.Name)
	}
	d.Data = r.readData(entry, d, g)
	if n := entry.get("n"); n != nil {
		if d.Size = r.readSize(n); d.Size.Fixed() {
			r.refuseBoth(entry, "n", "dimensions")
		}
	} else if used, ok := variablesUsed(d); ok && (entry.get("dimensions") == nil || len(g.dimensions) == 0) {
		d.Size = problem.FixedSize(used) // the sweep's dimensions would only add idle variables
	} else if ok && slices.Max(g.dimensions) > used {
		r.notes.add("%s uses no variable past x[%d], so its dimensions add idle ones", d.Name, used)
	}
	r.refuseLongPoints(entry, d)
	return d
}

// readConstraint also takes an unquoted "for i=1..n: ...", which is a map with one key to YAML.
func (r *reader) readConstraint(item *node) string {
	if item.kind == mapping && len(item.keys) == 1 {
		return item.keys[0].text + ": " + r.text(item.items[0], "subject_to")
	}
	return r.text(item, "subject_to")
}

// readKnownPoints reads the start, the minimiser and the optimum, where the entry gives them.
func (r *reader) readKnownPoints(entry *node, d *problem.Definition) {
	if n := entry.get("start"); n != nil {
		d.Start = r.readPoint(n, "start")
	}
	if n := entry.get("minimizer"); n != nil {
		d.Minimizer = r.readPoint(n, "minimizer")
	}
	if n := entry.get("optimum"); n != nil {
		d.Optimum, d.OptimumByN = r.text(n, "optimum"), nil
	}
}

func (r *reader) readPoint(n *node, key string) problem.Point {
	switch {
	case n.kind == list || n.isNumber():
		return problem.Point{Repeat: r.numbers(n, key)}
	case n.kind == mapping:
		r.onlyKeys(n, key, "repeat", "formula", "first")
		return problem.Point{
			Repeat: r.numbers(n.get("repeat"), key), Formula: r.text(n.get("formula"), key), First: r.optionalNumber(n, "first"),
		}
	}
	return problem.Point{Formula: r.text(n, key)}
}

// refuseLongPoints catches values that no size would use, which a decimal comma or a wrong n leaves.
func (r *reader) refuseLongPoints(entry *node, d *problem.Definition) {
	refuse := func(key string, point problem.Point) {
		if d.Size.Fixed() && len(point.Repeat) > d.Size.Max {
			r.fail(entry.get(key), "%s has %d values, but problem %q has n = %d", key, len(point.Repeat), d.Name, d.Size.Max)
		}
	}
	refuse("start", d.Start)
	refuse("minimizer", d.Minimizer)
}

func (r *reader) readSize(n *node) problem.Size {
	if n.kind == list {
		r.fail(n, "n is one fixed size: for several use dimensions")
	}
	if n.kind != mapping {
		return problem.FixedSize(r.whole(n, "n", 1, problem.MaxN))
	}
	r.onlyKeys(n, "n", "min", "max", "multiple_of")
	bound := func(key string) int {
		if value := n.get(key); value != nil {
			return r.whole(value, key, 1, problem.MaxN)
		}
		return 0
	}
	size := problem.Size{Min: bound("min"), Max: bound("max"), MultipleOf: bound("multiple_of")}
	if !size.Allows(size.Fit(1)) {
		r.fail(n, "n: no size meets this rule")
	}
	return size
}

// variablesUsed returns the greatest index of x, if the formulas are sound and never mention n.
func variablesUsed(d *problem.Definition) (int, bool) {
	used := 1
	for _, source := range append([]string{d.Minimize}, d.SubjectTo...) {
		n, fixed, err := formula.LeastDim(source, d.Data)
		if err != nil || !fixed {
			return 0, false
		}
		used = max(used, n)
	}
	return used, true
}
