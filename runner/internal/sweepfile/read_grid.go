package sweepfile

import (
	"math"
	"strconv"

	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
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
		g.dimensions = nil
		if len(n.items) > maxDimensions {
			r.fail(n, "%v", plan.TooMany("sizes in a list", maxDimensions))
			return g
		}
		for _, item := range r.items(r.writeOutRange(n, "dimensions"), "dimensions") {
			if n.kind == mapping && item.isNumber() { // a range's sizes are rounded
				item.text = strconv.FormatFloat(math.Round(r.number(item, "dimensions")), 'f', 0, 64)
			}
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
