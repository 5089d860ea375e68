package figure

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

var axisGrey, gridGrey = color.Gray{0x55}, color.Gray{0xe4}

// chart is a panel of a figure: axes, and marks in the order of drawing.
type chart struct {
	x, y    axis
	hasGrid bool
	marks   []mark
}

func newBarePanel(x, y axis) *chart { return &chart{x: x, y: y} }

func newPanel(x, y axis) *chart { return &chart{x: x, y: y, hasGrid: true} }

func (c *chart) add(marks ...mark) { c.marks = append(c.marks, marks...) }

// room returns about the lengths of the axes, in a row of so many panels.
func (l layout) room(panels int) (x, y vg.Length) {
	return l.width/vg.Length(panels) - 6*l.tickType.Size, l.panelHeight - 4*l.tickType.Size
}

// ticks returns those of the axes, with as few labels left out as keeps the rest apart.
func (c *chart) ticks(l layout, panels int) (x, y plot.ConstantTicks) {
	width, height := l.room(panels)
	widthOf := func(label string) vg.Length {
		width, _, _ := powers{plot.DefaultTextHandler}.Box(label, l.tickType)
		return width + l.tickType.Size/2
	}
	return c.x.spaced(width, widthOf), c.y.spaced(height, func(string) vg.Length { return 1.1 * l.tickType.Size })
}

// spaced returns the ticks of an axis of some length, given the room that a label takes along it.
func (a axis) spaced(length vg.Length, roomOf func(label string) vg.Length) plot.ConstantTicks {
	ticks := slices.Clone(a.ticks.Ticks(a.min, a.max))
	collide := func(stride int) bool {
		for k := stride; k < len(ticks); k += stride {
			one, other := ticks[k-stride], ticks[k]
			if vg.Length((other.Value-one.Value)/(a.max-a.min))*length < (roomOf(one.Label)+roomOf(other.Label))/2 {
				return true
			}
		}
		return false
	}
	stride := 1
	for collide(stride) {
		stride++
	}
	for k := range ticks {
		if k%stride != 0 {
			ticks[k].Label = ""
		}
	}
	return ticks
}

// plot sets the chart up for gonum, in a row of so many panels.
func (c *chart) plot(l layout, panels int) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.X.Tick.Marker, p.Y.Tick.Marker = c.ticks(l, panels)
	width, height := l.room(panels)
	p.X.Label.Text = shorten(drawable(c.x.label, l.labelType), l.labelType, width)
	p.Y.Label.Text = shorten(drawable(c.y.label, l.labelType), l.labelType, height+margin)
	for a, given := range map[*plot.Axis]axis{&p.X: c.x, &p.Y: c.y} {
		a.Min, a.Max = given.min, given.max
		a.Label.TextStyle.Font, a.Tick.Label.Font = l.labelType, l.tickType
		if !given.named {
			a.Tick.Label.Handler = powers{plot.DefaultTextHandler}
		}
		a.Padding, a.Label.Padding, a.Tick.Length = 0, 4, 3
		a.Color, a.Tick.Color = axisGrey, axisGrey
	}
	if c.hasGrid {
		grid := plotter.NewGrid()
		grid.Vertical.Color, grid.Horizontal.Color = gridGrey, gridGrey
		grid.Vertical.Width, grid.Horizontal.Width = 0.5, 0.5
		p.Add(grid)
	}
	p.Add(painter{l, c.marks})
	return p
}
