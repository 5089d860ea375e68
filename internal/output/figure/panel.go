package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/optsweep/optsweep/internal/output/style"
)

// widthAmong returns the width of a line, which is finer in a crowd.
func widthAmong(lines int) vg.Length {
	if lines > 8 {
		return 0.9
	}
	return 1.3
}

var axisGrey, gridGrey = color.Gray{0x55}, color.Gray{0xe4}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func newBarePanel(x, y axis) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	for a, given := range map[*plot.Axis]axis{&p.X: x, &p.Y: y} {
		a.Label.Text, a.Min, a.Max, a.Tick.Marker = shorten(drawable(given.label), sans(9), panelHeight-30), given.min, given.max, given.ticks
		a.Label.TextStyle.Font, a.Tick.Label.Font = sans(9), sans(8)
		a.Tick.Label.Handler = powers{plot.DefaultTextHandler}
		a.Padding, a.Label.Padding, a.Tick.Length = 0, 4, 3
		a.Color, a.Tick.Color = axisGrey, axisGrey
	}
	return p
}

func newPanel(x, y axis) *plot.Plot {
	p, grid := newBarePanel(x, y), plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = gridGrey, gridGrey
	grid.Vertical.Width, grid.Horizontal.Width = 0.5, 0.5
	p.Add(grid)
	return p
}

// point is in the units of the axes. One that is not finite breaks a line.
type point struct{ x, y float64 }

func (p point) finite() bool { return !math.IsNaN(p.x+p.y) && !math.IsInf(p.x+p.y, 0) }

// layer is something drawn on a panel, given the way from the axes to the page.
type layer func(c draw.Canvas, place func(point) vg.Point)

func (l layer) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	// A tenth of a point is finer than print, and keeps the files short.
	tenths := func(length vg.Length) vg.Length { return vg.Length(math.Round(float64(length)*10) / 10) }
	l(c, func(at point) vg.Point { return vg.Point{X: tenths(x(at.x)), Y: tenths(y(at.y))} })
}

func pen(look style.Line, width vg.Length) draw.LineStyle {
	line := draw.LineStyle{Color: look.Colour, Width: width}
	for _, dash := range look.Dashes {
		line.Dashes = append(line.Dashes, vg.Length(dash)*width)
	}
	return line
}

// path joins the points, leaving out those that fall on the one before.
func path(points []point, place func(point) vg.Point) (path vg.Path) {
	lifted := true
	for _, p := range points {
		switch {
		case !p.finite():
			lifted = true
		case lifted:
			path.Move(place(p))
			lifted = false
		case place(p) != path[len(path)-1].Pos:
			path.Line(place(p))
		}
	}
	return path
}

func line(points []point, pen draw.LineStyle) layer {
	return func(c draw.Canvas, place func(point) vg.Point) {
		if path := path(points, place); len(path) > 1 {
			c.SetLineStyle(pen)
			c.Stroke(path)
		}
	}
}

func area(outline []point, fill color.Color) layer {
	return func(c draw.Canvas, place func(point) vg.Point) {
		if path := path(outline, place); len(path) > 2 {
			path.Close()
			c.SetColor(fill)
			c.Fill(path)
		}
	}
}

func dots(points []point, fill color.Color, radius vg.Length) layer {
	return func(c draw.Canvas, place func(point) vg.Point) {
		for _, p := range points {
			if p.finite() {
				c.DrawGlyphNoClip(draw.GlyphStyle{Color: fill, Radius: radius, Shape: draw.CircleGlyph{}}, place(p))
			}
		}
	}
}
