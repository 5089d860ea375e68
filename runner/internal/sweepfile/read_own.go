package sweepfile

import (
	"cmp"
	"slices"

	"github.com/optsweep/optsweep/kernels/problem"
)

// objectiveKeys are the ways to state an objective by formulas.
var objectiveKeys = []string{"minimize", "maximize", "residuals"}

func (r *reader) readFormulaProblem(entry *node, g grid, parameters map[string]float64) *problem.Definition {
	r.onlyKeys(entry, "a problem with a formula", formulaKeys...)
	for k, key := range objectiveKeys {
		r.refuseBoth(entry, key, objectiveKeys[(k+1)%len(objectiveKeys)])
	}
	d := &problem.Definition{
		Name: r.name(entry), Minimize: r.text(entry.get("minimize"), "minimize"), Maximize: r.text(entry.get("maximize"), "maximize"),
		Let: r.readLet(entry.get("let")), Parameters: parameters,
	}
	for _, item := range r.items(entry.get("residuals"), "residuals") {
		d.Residuals = append(d.Residuals, r.readFamily(item, "residuals"))
	}
	for _, item := range entry.get("subject_to").each() {
		d.SubjectTo = append(d.SubjectTo, r.readFamily(item, "subject_to"))
	}
	r.readVariables(entry, d)
	r.readKnownPoints(entry, d)
	r.requireStart(entry, d, g)
	r.readData(entry, d, g)
	r.refuseUnused(entry, d, g)
	r.refuseSizeAsRows(entry, d, g)
	r.readSizeRule(entry, d, g)
	r.refuseLongPoints(entry, d)
	return d
}

// requireStart refuses a problem with no standard start, unless its variables or its starts make do without one.
func (r *reader) requireStart(entry *node, d *problem.Definition, g grid) {
	if !d.Start.IsZero() || len(d.Variables) > 0 {
		return
	}
	isDerived := func(n *node) bool {
		return cmp.Or(n.get("repeat"), n.get("formula"), n.get("uniform"), n.get("file")) == nil
	}
	if len(g.startNodes) == 0 || slices.ContainsFunc(g.startNodes, isDerived) {
		r.fail(entry, "problem %q needs a start, such as start: [0]", d.Name)
	}
	d.Start.Repeat = []float64{0}
}

func (r *reader) readSizeRule(entry *node, d *problem.Definition, g grid) {
	if n := entry.get("n"); n != nil {
		d.Size = r.readSize(n)
		if d.Size.Fixed() {
			r.refuseBoth(entry, "n", "dimensions")
		}
		return
	}
	switch used, implied := d.ImpliedSize(); {
	case !implied:
	case entry.get("dimensions") == nil || len(g.dimensions) == 0:
		d.Size = problem.FixedSize(used) // the sweep's dimensions would only add idle variables
	case slices.Max(g.dimensions) > used:
		r.notes.add("%s uses no variable past x[%d], so its dimensions add idle ones", d.Name, used)
	}
}

// readFamily also takes an unquoted "for i=1..n: ...", which is a map with one key to YAML.
func (r *reader) readFamily(item *node, key string) string {
	if item.kind == mapping && len(item.keys) == 1 {
		return item.keys[0].text + ": " + r.text(item.items[0], key)
	}
	return r.text(item, key)
}

// addBounds bounds a problem that came without, whose known minimum then no longer holds unless the entry restates it.
func (r *reader) addBounds(entry *node, d *problem.Definition) {
	if entry.get("lower") == nil && entry.get("upper") == nil {
		return
	}
	d.Lower, d.Upper = r.readBound(entry, "lower"), r.readBound(entry, "upper")
	d.Optimum, d.OptimumByN, d.Minimizer = "", nil, problem.Point{}
	r.readKnownPoints(entry, d)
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
		if d.Size.Fixed() && len(d.Variables) == 0 && len(point.Repeat) > d.Size.Max {
			r.fail(entry.get(key), "%s has %d values, but problem %q has n = %d", key, len(point.Repeat), d.Name, d.Size.Max)
		}
		if d.Size.Fixed() && len(d.Variables) == 0 && len(point.Repeat) > 1 && d.Size.Max%len(point.Repeat) != 0 {
			r.notes.add("%s has %d values, which are repeated to make the %d of problem %q", key, len(point.Repeat), d.Size.Max, d.Name)
		}
	}
	refuse("start", d.Start)
	refuse("minimizer", d.Minimizer)
	refuse("lower", d.Lower)
	refuse("upper", d.Upper)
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
