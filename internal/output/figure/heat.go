package figure

import (
	"fmt"
	"image/color"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/report"
)

// Heat draws the efficiency of a grid of solvers over its two options. It returns nil for any other number of options.
func Heat(c *report.Comparison, g report.Grid, o Options) *Figure {
	if len(g.Options) != 2 {
		return nil
	}
	f := &Figure{Name: "heat", kind: "heat", points: [][]string{{rows.TextCell(g.Options[0]), rows.TextCell(g.Options[1]), "efficiency", "solved"}}}
	f.Caption = fmt.Sprintf("Efficiency of %s by %s, in per cent. Darker is better, and the best is framed.", g.Name, c.Measure.Name)
	standings := slices.DeleteFunc(slices.Clone(c.Standings()), func(s report.Standing) bool { return s.Place == 0 || !slices.Contains(g.Solvers, s.Solver) })
	if len(standings) == 0 {
		return nil
	}
	l, across, up := newLayout(o.Style), g.Axis(0), g.Axis(1)
	panel := newBarePanel(namedAxis(g.Options[0], across, l), namedAxis(g.Options[1], up, l))
	width, height := l.room(1)
	hasNumbers := width/vg.Length(len(across)) > 2.2*l.tickType.Size && height/vg.Length(len(up)) > 1.2*l.tickType.Size
	most, least := standings[0].Efficiency, standings[len(standings)-1].Efficiency
	var frame mark
	for _, s := range slices.Backward(standings) {
		values := g.Values[slices.Index(g.Solvers, s.Solver)]
		x, y := float64(slices.Index(across, values[0])), float64(slices.Index(up, values[1]))
		cell := []point{{x, y}, {x + 1, y}, {x + 1, y + 1}, {x, y + 1}, {x, y}, {x + 1, y}}
		depth := (s.Efficiency - least) / max(most-least, 1e-9)
		panel.add(area(cell[:4], shade(depth)))
		if hasNumbers {
			panel.add(label(point{x + 0.5, y + 0.5}, fmt.Sprintf("%.1f", 100*s.Efficiency), inkOn(depth)))
		}
		frame = line(cell, draw.LineStyle{Color: color.Black, Width: 1.4})
		f.points = append(f.points, []string{rows.OptionCell(values[0]), rows.OptionCell(values[1]), rows.Exact(s.Efficiency), strconv.Itoa(s.Outcomes[report.Solved])})
	}
	slices.Reverse(f.points[1:])
	panel.add(frame)
	if !hasNumbers {
		for _, depth := range []float64{0, 0.5, 1} {
			f.legend = append(f.legend, key{label: fmt.Sprintf("%.1f%%", 100*(least+depth*(most-least))), pen: draw.LineStyle{Color: shade(depth), Width: 7}})
		}
	}
	f.panels = []*chart{panel}
	return f
}

// shade goes from pale to deep blue, and so keeps its order in grey.
func shade(depth float64) color.NRGBA {
	mix := func(pale, deep float64) uint8 { return uint8(pale + depth*(deep-pale)) }
	return color.NRGBA{mix(0xe8, 0x08), mix(0xf1, 0x51), mix(0xfa, 0x9c), 0xff}
}

func inkOn(depth float64) color.Color {
	if depth > 0.6 {
		return color.White
	}
	return color.Black
}

// namedAxis has a cell of length 1 for each name.
func namedAxis(label string, names []string, l layout) axis {
	var ticks plot.ConstantTicks
	for k, name := range names {
		if number, err := strconv.ParseFloat(name, 64); err == nil && len(name) > 8 { // as logspace makes them
			name = strconv.FormatFloat(number, 'g', 3, 64)
		}
		ticks = append(ticks, plot.Tick{Value: float64(k) + 0.5, Label: shorten(drawable(name, l.tickType), l.tickType, l.width/4)})
	}
	return axis{label: label, max: float64(len(names)), ticks: ticks, named: true}
}
