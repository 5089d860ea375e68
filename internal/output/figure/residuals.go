package figure

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg/draw"

	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/output/style"
)

// Residuals draws those of a fit in their order, where a trend shows what the model misses.
func Residuals(residuals []float64) *Figure {
	const mostDots = 300
	f := &Figure{Name: "residuals", kind: "residuals", Caption: "The residuals at the best point, in their order.", points: [][]string{{"index", "residual"}}}
	var points []point
	reach := 0.0
	for k, residual := range residuals {
		f.points = append(f.points, []string{strconv.Itoa(k + 1), rows.Exact(residual)})
		if p := (point{float64(k + 1), residual}); p.finite() {
			points, reach = append(points, p), max(reach, math.Abs(residual))
		}
	}
	if reach < 1e-300 {
		reach = 1
	}
	last, colour := float64(len(residuals)+1), style.Of(0).Colour
	panel := newPanel(linearAxis("index of the residual", 0, last, 1), linearAxis("residual", -1.08*reach, 1.08*reach, 0))
	panel.add(line([]point{{0, 0}, {last, 0}}, draw.LineStyle{Color: axisGrey, Width: 0.6}))
	if len(points) <= mostDots {
		panel.add(dots(points, colour, 1.6))
	} else {
		f.Caption += " Each bar spans those of a few neighbours."
		panel.add(line(spans(points, (len(points)+mostDots-1)/mostDots), draw.LineStyle{Color: colour, Width: 0.9}))
	}
	f.panels = []*chart{panel}
	return f
}

// spans returns a stroke from the least to the greatest of each group of so many points.
func spans(points []point, size int) (strokes []point) {
	for group := range slices.Chunk(points, size) {
		low, high := group[0], group[0]
		for _, p := range group {
			low.y, high.y = min(low.y, p.y), max(high.y, p.y)
		}
		strokes = append(strokes, low, high, point{math.NaN(), 0})
	}
	return strokes
}
