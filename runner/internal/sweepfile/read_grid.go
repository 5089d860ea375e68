package sweepfile

import (
	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// grid holds the sizes and starts to run problems at. An empty list means the default.
type grid struct {
	dimensions []int
	starts     []*optsweepv1.Start
	// startNodes holds the source of each start.
	startNodes []*node
}

// readGrid reads the keys dimensions and starts of a map, each of which replaces the inherited list.
func (r *reader) readGrid(parent *node, inherited grid) grid {
	g := inherited
	if n := parent.get("dimensions"); n != nil {
		if g.dimensions = nil; len(n.items) > maxDimensions {
			r.fail(n, "%v", plan.TooMany("sizes in a list", maxDimensions))
			return g
		}
		for _, item := range r.items(n, "dimensions") {
			g.dimensions = append(g.dimensions, r.whole(item, "dimensions", 1, problem.MaxN))
		}
	}
	if n := parent.get("starts"); n != nil {
		g.starts, g.startNodes = nil, nil
		for _, item := range r.items(n, "starts") {
			r.readStart(item, &g)
		}
	}
	return g
}

func (r *reader) readStart(item *node, g *grid) {
	const forms = "standard, {scale: 10}, {repeat: [0, 1]}, {formula: i/n} or {perturb: 0.1, count: 5}"
	switch {
	case item.kind == scalar && item.text == "standard":
		g.starts, g.startNodes = append(g.starts, &optsweepv1.Start{}), append(g.startNodes, item)
		return
	case item.kind == scalar && !item.isNumber():
		r.fail(item, "unknown start %s (want %s)%s", item.describe(), forms, naming.Hint(item.text, []string{"standard", "scale", "repeat", "formula", "perturb"}))
	case item.kind != mapping:
		r.fail(item, "a start is %s, not %s", forms, item.describe())
	}
	r.onlyKeys(item, "a start", "scale", "repeat", "formula", "perturb", "count", "name")
	name := r.text(item.get("name"), "name")
	for _, v := range r.expand(item, "") {
		n := v.node
		start := &optsweepv1.Start{
			Point: task.PointMessage(problem.Point{Repeat: r.numbers(n.get("repeat"), "repeat"), Formula: r.text(n.get("formula"), "formula")}),
			Scale: r.optionalNumber(n, "scale"), Perturb: r.optionalNumber(n, "perturb"),
		}
		if count := n.get("count"); count != nil {
			start.Count = int64(r.whole(count, "count", 1, plan.MaxTasks))
		}
		if name != "" {
			chosen, _ := r.value(v.chosen, "").(map[string]any)
			start.Name = plan.Label(name, chosen)
		}
		g.starts, g.startNodes = append(g.starts, start), append(g.startNodes, n)
	}
	if len(g.starts) > plan.MaxCombinations {
		r.fail(item, "%v", plan.TooMany("listed starts", plan.MaxCombinations))
	}
}
