package sweepfile

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/datafile"
	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/task"
)

func (r *reader) readStart(item *node, g *grid) {
	const forms = "standard, {scale: 10}, {repeat: [0, 1]}, {formula: i/n}, {perturb: 0.1, count: 5}, {uniform: [-1, 1], count: 5} or {file: starts.csv}"
	keys := []string{"scale", "repeat", "formula", "perturb", "uniform", "file", "count", "name"}
	switch {
	case item.kind == scalar && item.text == "standard":
		g.starts, g.startNodes = append(g.starts, &optsweepv1.Start{}), append(g.startNodes, item)
		return
	case item.kind == scalar && !item.isNumber():
		r.fail(item, "unknown start %s (want %s)%s", item.describe(), forms, naming.Hint(item.text, append(keys, "standard")))
	case item.kind != mapping:
		r.fail(item, "a start is %s, not %s", forms, item.describe())
	}
	r.onlyKeys(item, "a start", keys...)
	for _, point := range []string{"repeat", "formula", "uniform"} {
		r.refuseBoth(item, "file", point)
	}
	name := r.text(item.get("name"), "name")
	for _, v := range r.expand(item, "") {
		n := v.node
		start := &optsweepv1.Start{
			Point: task.PointMessage(problem.Point{Repeat: r.numbers(n.get("repeat"), "repeat"), Formula: r.text(n.get("formula"), "formula")}),
			Scale: r.optionalNumber(n, "scale"), Perturb: r.optionalNumber(n, "perturb"), Uniform: r.readBox(n.get("uniform")),
		}
		if count := n.get("count"); count != nil {
			start.Count = int64(r.whole(count, "count", 1, plan.MaxTasks))
		}
		if name != "" || n.get("file") != nil {
			chosen, _ := r.value(v.chosen, "").(map[string]any)
			start.Name = plan.Label(cmp.Or(name, filepath.Base(r.text(n.get("file"), "file"))), chosen)
		}
		g.starts, g.startNodes = append(g.starts, start), append(g.startNodes, n)
	}
	if len(g.starts) > plan.MaxCombinations {
		r.fail(item, "%v", plan.TooMany("listed starts", plan.MaxCombinations))
	}
}

func (r *reader) readBox(n *node) *optsweepv1.Box {
	switch {
	case n == nil:
		return nil
	case n.kind == scalar && n.text == "bounds":
		return &optsweepv1.Box{}
	case n.kind != list || len(n.items) != 2:
		r.fail(n, "uniform is bounds, or a least and a greatest value, as in [-1, 1], not %s", n.describe())
		return nil
	}
	return &optsweepv1.Box{
		Lower: task.PointMessage(r.readPoint(n.items[0], "uniform")), Upper: task.PointMessage(r.readPoint(n.items[1], "uniform")),
	}
}

// withTableStarts returns the grid with each table of starts written out, one start a row, for a problem at its sizes.
func (r *reader) withTableStarts(g grid, p sized) grid {
	if !slices.ContainsFunc(g.startNodes, func(n *node) bool { return n.get("file") != nil }) {
		return g
	}
	written := grid{dimensions: g.dimensions}
	for k, n := range g.startNodes {
		starts := g.starts[k : k+1]
		if n.get("file") != nil {
			starts = r.readTableStarts(n.get("file"), g.starts[k], p)
		}
		written.starts = append(written.starts, starts...)
		written.startNodes = append(written.startNodes, slices.Repeat([]*node{n}, len(starts))...)
	}
	return written
}

func (r *reader) readTableStarts(file *node, pattern *optsweepv1.Start, p sized) (starts []*optsweepv1.Start) {
	if len(p.sizes) > 1 {
		r.fail(file, "a table of starts fits one size, and problem %q has %d: list the problem once for each", p.definition.Name, len(p.sizes))
	}
	r.withFile(file, "file", func(path string, content io.Reader) error {
		sheet, err := datafile.Shape{}.Read(path, content)
		if err != nil {
			return err
		}
		chosen, err := startColumns(sheet, p.definition, int(p.sizes[0]))
		if err != nil {
			return fmt.Errorf("%s: %w", file.text, err)
		}
		columns, err := sheet.Columns(chosen)
		if err != nil {
			return err
		}
		table := byRows(columns)
		if table.Rows > plan.MaxCombinations {
			return plan.TooMany("listed starts", plan.MaxCombinations)
		}
		r.held.bytes += 8 * len(table.Values)
		for row := range slices.Chunk(table.Values, table.Cols) {
			start := proto.CloneOf(pattern)
			start.Point, start.Name = &optsweepv1.Point{Repeat: row}, fmt.Sprintf("%s row %d", pattern.Name, len(starts)+1)
			starts = append(starts, start)
		}
		return nil
	})
	return starts
}

// startColumns finds each coordinate's column by its heading. If no heading names one, it takes the columns in order.
func startColumns(sheet *datafile.Sheet, d *problem.Definition, n int) ([]int, error) {
	names, err := d.Names()
	if err != nil {
		return nil, err
	}
	byHeading := map[string]int{}
	for j, heading := range sheet.Names {
		for _, spelling := range []string{heading, datafile.Identifier(heading)} {
			byHeading[strings.ToLower(strings.ReplaceAll(spelling, " ", ""))] = j
		}
		byHeading[heading] = j
	}
	filled := withoutRowNames(sheet)
	var chosen []int
	var missing string
	for k := 0; k < n && k <= len(filled); k++ {
		j, found := byHeading[names(k)]
		if !found {
			j, found = byHeading[strings.ToLower(names(k))]
		}
		if found && !slices.Contains(chosen, j) {
			chosen = append(chosen, j)
		} else if missing == "" {
			missing = names(k)
		}
	}
	switch {
	case len(chosen) == n:
		return chosen, nil
	case len(chosen) > 0:
		return nil, fmt.Errorf("some of its headings name variables, but none names %s", missing)
	case len(filled) != n:
		return nil, fmt.Errorf("it has %s and problem %q has %s: give each start a row, and each variable a column",
			display.Plural(len(filled), "column"), d.Name, display.Plural(n, "variable"))
	}
	return filled, nil
}
