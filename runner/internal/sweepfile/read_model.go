package sweepfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/problem"
)

// readParameters returns the values of an entry's parameters, once for each combination of their axes.
func (r *reader) readParameters(entry *node) []map[string]float64 {
	n := entry.get("parameters")
	if n == nil {
		return []map[string]float64{nil}
	}
	if n.kind != mapping {
		r.fail(n, "parameters is a map of names and values, as in {lambda: [0.1, 1]}, not %s", n.describe())
	}
	var combinations []map[string]float64
	for _, v := range r.expand(n, "") {
		values := map[string]float64{}
		for i, key := range v.node.keys {
			if key.text == problem.SizeParameter && !isSIF(entry) {
				r.fail(key, "n is no parameter: give its values as dimensions")
			}
			values[key.text] = r.number(v.node.items[i], key.text)
		}
		combinations = append(combinations, values)
	}
	return combinations
}

// readVariables reads the named variables and the bounds, which any problem of the user's may have.
func (r *reader) readVariables(entry *node, d *problem.Definition) {
	d.Lower, d.Upper = r.readBound(entry, "lower"), r.readBound(entry, "upper")
	n := entry.get("variables")
	switch {
	case n == nil:
	case n.kind == mapping:
		for i, key := range n.keys {
			d.Variables = append(d.Variables, r.readVariable(key.text, n.items[i]))
		}
	default:
		for _, item := range r.items(n, "variables") {
			d.Variables = append(d.Variables, problem.Variable{Name: r.text(item, "variables")})
		}
	}
}

func (r *reader) readVariable(name string, n *node) problem.Variable {
	v := problem.Variable{Name: name}
	if n.kind == null {
		return v
	}
	if n.isNumber() {
		r.fail(n, "to start the variable %s at %s, write %[1]s: {start: %[2]s}", name, n.text)
	}
	r.onlyKeys(n, "the variable "+name, "start", "size", "lower", "upper")
	for _, item := range r.items(n.get("size"), "size") {
		v.Size = append(v.Size, r.text(item, "size"))
	}
	if start := n.get("start"); start != nil {
		v.Start = r.readPoint(start, "start")
	}
	v.Lower, v.Upper = r.readBound(n, "lower"), r.readBound(n, "upper")
	return v
}

var infinity = display.Pattern(`(?i)^([-+]?)(\.?inf|infinity|∞)$`)

// readBound reads what is written like a start, but may be infinite.
func (r *reader) readBound(parent *node, key string) problem.Point {
	n := parent.get(key)
	if n == nil {
		return problem.Point{}
	}
	if n.kind != list && !infinity().MatchString(n.text) {
		return r.readPoint(n, key)
	}
	var bound problem.Point
	for _, item := range r.items(n, key) {
		switch match := infinity().FindStringSubmatch(item.text); {
		case item.kind == null || item.text == "None":
			r.fail(item, "%s: for a variable without this bound write %s", key, map[string]string{"lower": "-inf", "upper": "inf"}[key])
		case match == nil:
			bound.Repeat = append(bound.Repeat, r.number(item, key))
		case match[1] == "-":
			bound.Repeat = append(bound.Repeat, math.Inf(-1))
		default:
			bound.Repeat = append(bound.Repeat, math.Inf(1))
		}
	}
	return bound
}

func (r *reader) readLet(n *node) (bindings []problem.Binding) {
	if n == nil {
		return nil
	}
	if n.kind != mapping {
		r.fail(n, `let is a map of names and formulas, as in {"z[i]": "a + b*t[i]"}, not %s`, n.describe())
		return nil
	}
	for i, key := range n.keys {
		bindings = append(bindings, problem.Binding{Head: key.text, Formula: r.text(n.items[i], key.text)})
	}
	return bindings
}

// sized is a problem with the sizes to run it at, and those that were asked for in their place.
type sized struct {
	definition   *problem.Definition
	sizes, asked []int64
}

// sizeProblem fits the sizes asked for to a problem. Named variables fix its size; if theirs are formulas in n, it
// becomes one problem for each n.
func (r *reader) sizeProblem(entry *node, d *problem.Definition, g grid) []sized {
	if len(d.Variables) == 0 {
		sizes, asked := r.fit(d, g.dimensions)
		return []sized{{d, sizes, asked}}
	}
	usesN := func(v problem.Variable) bool {
		return slices.Contains(formula.Names(strings.Join(v.Size, " ")), problem.SizeParameter)
	}
	if !slices.ContainsFunc(d.Variables, usesN) {
		if key := cmp.Or(entry.get("n"), entry.get("dimensions")); key != nil {
			r.fail(key, "the variables fix the size of problem %q: to vary it, give one a size in n", d.Name)
		}
		return []sized{r.withTotalSize(entry, *d, nil)}
	}
	var all []sized
	sizes, asked := r.fit(d, g.dimensions)
	for k, n := range sizes {
		atSize := *d
		atSize.Parameters = map[string]float64{problem.SizeParameter: float64(n)}
		maps.Copy(atSize.Parameters, d.Parameters)
		if asked != nil {
			n = asked[k]
		}
		all = append(all, r.withTotalSize(entry, atSize, []int64{n}))
	}
	return all
}

func (r *reader) withTotalSize(entry *node, d problem.Definition, asked []int64) sized {
	total, err := d.NumVariables()
	if e, ok := errors.AsType[*problem.Error](err); ok {
		_, line := entry.follow([]any{e.Field, e.Name})
		r.failAt(line, "%v", err)
	}
	d.Size = problem.FixedSize(total)
	return sized{&d, []int64{int64(total)}, asked}
}

// formulasOf lists every text of a problem and its starts that may name its data or parameters.
func formulasOf(d *problem.Definition, g grid) []string {
	texts := []string{d.Minimize, d.Maximize, d.Optimum, d.Start.Formula, d.Minimizer.Formula, d.Lower.Formula, d.Upper.Formula}
	texts = slices.Concat(texts, d.Residuals, d.SubjectTo)
	for _, binding := range d.Let {
		texts = append(texts, binding.Formula)
	}
	for _, v := range d.Variables {
		texts = append(texts, v.Start.Formula, v.Lower.Formula, v.Upper.Formula)
		texts = append(texts, v.Size...)
	}
	for _, start := range g.starts {
		texts = append(texts, start.GetPoint().GetFormula())
	}
	return texts
}

// refuseUnused catches a parameter that would give equal instances under several labels, and notes an idle variable.
func (r *reader) refuseUnused(entry *node, d *problem.Definition, g grid) {
	if len(d.Parameters)+len(d.Variables) == 0 {
		return
	}
	var used []string
	for _, text := range formulasOf(d, g) {
		used = append(used, formula.Names(text)...)
	}
	for _, name := range slices.Sorted(maps.Keys(d.Parameters)) {
		if !slices.Contains(used, name) {
			_, line := entry.follow([]any{"parameters", name})
			r.failAt(line, "no formula of problem %q uses the parameter %s%s", d.Name, name, misspelling(name, used))
		}
	}
	for _, v := range d.Variables {
		if !slices.Contains(used, v.Name) {
			r.notes.about(d.Name, "no formula uses the variable "+v.Name)
		}
	}
}

func misspelling(name string, used []string) string {
	if nearest := naming.Nearest(name, used); nearest != "" && naming.Close(name, nearest) {
		return fmt.Sprintf("; they have %s", nearest)
	}
	return ""
}
