package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"github.com/optsweep/optsweep/internal/display"
	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/report"
)

// LogRatio draws the log-ratio profile: log2 of a's cost over b's on each instance, in rising order. It
// returns nil if neither solved any.
func LogRatio(c *report.Comparison, a, b int, o Options) *Figure {
	var instances []int
	ratios, reach := make([]float64, len(c.Instances)), 1.0
	for i := range ratios {
		ratios[i] = math.Log2(c.Cost(i, a)) - math.Log2(c.Cost(i, b))
		if !math.IsNaN(ratios[i]) {
			instances = append(instances, i)
		}
		if (point{0, ratios[i]}).finite() {
			reach = max(reach, math.Abs(ratios[i]))
		}
	}
	if len(instances) == 0 {
		return nil
	}
	slices.SortStableFunc(instances, func(i, j int) int { return cmp.Compare(ratios[i], ratios[j]) })
	names := [2]string{o.Style.Name(c.Solvers[a]), o.Style.Name(c.Solvers[b])}
	f := &Figure{Name: "log-ratio", kind: "log-ratio", points: [][]string{{"instance", "log2_ratio"}}}
	f.Caption = fmt.Sprintf("The binary logarithm of the ratio of %s's %s to %s's, in rising order, on the %s that either solved. "+
		"A pale bar is one that only one solved.", names[0], c.Measure.Name, names[1], display.Plural(len(instances), "instance"))
	sorted := make([]float64, len(instances))
	for k, i := range instances {
		sorted[k] = ratios[i]
		f.points = append(f.points, []string{rows.TextCell(c.Instances[i].String()), rows.Exact(ratios[i])})
	}
	edge, count := 1.15*reach, float64(len(sorted))
	panel := newPanel(linearAxis("instances, in order of the ratio", 0, count, 1), linearAxis("log₂ of the ratio", -edge, edge, 0))
	colours := [2]color.NRGBA{o.look(c, a).Colour, o.look(c, b).Colour}
	if o.Style.BlackAndWhite {
		colours = [2]color.NRGBA{{0x20, 0x20, 0x20, 0xff}, {0x88, 0x88, 0x88, 0xff}}
	}
	for side, sign := range []float64{-1, 1} {
		pale := colours[side]
		pale.A = 0x50
		panel.add(area(bars(sorted, edge, func(r float64) bool { return sign*r > 0 && !math.IsInf(r, 0) }), colours[side]))
		panel.add(area(bars(sorted, edge, func(r float64) bool { return math.IsInf(sign*r, 1) }), pale))
		f.legend = append(f.legend, key{label: names[side] + " is better", pen: draw.LineStyle{Color: colours[side], Width: 5}})
	}
	panel.add(line([]point{{0, 0}, {count, 0}}, draw.LineStyle{Color: axisGrey, Width: 0.5}))
	f.panels = []*chart{panel}
	return f
}

// bars returns the outline of those of the sorted values that are chosen, which must be neighbours, cut at the edge.
// Values within a three-hundredth of the edge share a bar, which bounds the corners.
func bars(sorted []float64, edge float64, chosen func(float64) bool) (outline []point) {
	end := 0.0
	for k, value := range sorted {
		if !chosen(value) {
			continue
		}
		x, height := float64(k), max(-edge, min(value, edge))
		if outline == nil {
			outline = []point{{x, 0}, {x, height}}
		} else if last := outline[len(outline)-1].y; height-last > edge/300 {
			outline = append(outline, point{x, last}, point{x, height})
		}
		end = x + 1
	}
	if outline == nil {
		return nil
	}
	return append(outline, point{end, outline[len(outline)-1].y}, point{end, 0})
}
