package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/optsweep/optsweep/internal/output/style"
)

// point is in the units of the axes. One that is not finite breaks a line.
type point struct{ x, y float64 }

func (p point) finite() bool { return !math.IsNaN(p.x+p.y) && !math.IsInf(p.x+p.y, 0) }

// mark is something drawn on a panel, in no format yet. Its pen's colour is also that of a fill or of text.
type mark struct {
	kind   markKind
	points []point
	pen    draw.LineStyle
	radius vg.Length
	// text is what a label says, or the name of a marker's shape.
	text string
}

type markKind uint8

const (
	lineMark markKind = iota
	areaMark
	dotMark
	markerMark
	labelMark
)

const markerRadius, markerStroke = 2.1, 0.7

func line(points []point, pen draw.LineStyle) mark {
	return mark{kind: lineMark, points: points, pen: pen}
}

func area(outline []point, fill color.Color) mark {
	return mark{kind: areaMark, points: outline, pen: draw.LineStyle{Color: fill}}
}

func dots(points []point, fill color.Color, radius vg.Length) mark {
	return mark{kind: dotMark, points: points, pen: draw.LineStyle{Color: fill}, radius: radius}
}

// markers are hollow shapes, and nothing if the shape is empty.
func markers(points []point, colour color.Color, shape string) mark {
	if shape == "" {
		points = nil
	}
	return mark{markerMark, points, draw.LineStyle{Color: colour, Width: markerStroke}, markerRadius, shape}
}

func label(at point, text string, colour color.Color) mark {
	return mark{kind: labelMark, points: []point{at}, pen: draw.LineStyle{Color: colour}, text: text}
}

// widthAmong returns the width of a line, which is finer in a crowd.
func widthAmong(lines int) vg.Length {
	if lines > 8 {
		return 0.9
	}
	return 1.3
}

func pen(look style.Line, width vg.Length) draw.LineStyle {
	line := draw.LineStyle{Color: look.Colour, Width: width}
	for _, dash := range look.Dashes {
		line.Dashes = append(line.Dashes, vg.Length(dash)*width)
	}
	return line
}

// painter draws marks with gonum.
type painter struct {
	layout
	marks []mark
}

func (p painter) Plot(c draw.Canvas, axes *plot.Plot) {
	x, y := axes.Transforms(&c)
	// A tenth of a point is finer than print, and keeps the files short.
	tenths := func(length vg.Length) vg.Length { return vg.Length(math.Round(float64(length)*10) / 10) }
	for _, m := range p.marks {
		p.paint(c, m, func(at point) vg.Point { return vg.Point{X: tenths(x(at.x)), Y: tenths(y(at.y))} })
	}
}

// paint takes the way from the axes to the page.
func (l layout) paint(c draw.Canvas, m mark, place func(point) vg.Point) {
	m.pen.Color = l.ink(m.pen.Color)
	if m.kind == lineMark || m.kind == areaMark {
		paintPath(c, m, path(m.points, place))
		return
	}
	for _, p := range m.points {
		switch {
		case !p.finite():
		case m.kind == dotMark:
			c.DrawGlyphNoClip(draw.GlyphStyle{Color: m.pen.Color, Radius: m.radius, Shape: draw.CircleGlyph{}}, place(p))
		case m.kind == markerMark:
			outline := shape(m.text, place(p), m.radius)
			c.SetColor(color.White)
			c.Fill(outline)
			c.SetLineStyle(m.pen)
			c.Stroke(outline)
		default:
			c.FillText(draw.TextStyle{
				Color: m.pen.Color, Font: l.tickType, XAlign: draw.XCenter, YAlign: draw.YCenter, Handler: plot.DefaultTextHandler,
			}, place(p), m.text)
		}
	}
}

func paintPath(c draw.Canvas, m mark, path vg.Path) {
	switch {
	case m.kind == lineMark && len(path) > 1:
		c.SetLineStyle(m.pen)
		c.Stroke(path)
	case m.kind == areaMark && len(path) > 2:
		path.Close()
		c.SetColor(m.pen.Color)
		c.Fill(path)
	}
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

// corners are those of each shape but the circle, in radii.
var corners = map[string][]point{
	"square":   {{-0.9, -0.9}, {0.9, -0.9}, {0.9, 0.9}, {-0.9, 0.9}},
	"triangle": {{0, 1.3}, {-1.1, -0.7}, {1.1, -0.7}},
	"diamond":  {{0, 1.3}, {-1, 0}, {0, -1.3}, {1, 0}},
	"cross":    {{-1, -1}, {1, 1}, {math.NaN(), 0}, {-1, 1}, {1, -1}},
}

func shape(name string, centre vg.Point, radius vg.Length) vg.Path {
	place := func(p point) vg.Point {
		return centre.Add(vg.Point{X: vg.Length(p.x), Y: vg.Length(p.y)}.Scale(radius))
	}
	outline := path(corners[name], place)
	if len(outline) == 0 {
		outline.Move(place(point{1, 0}))
		outline.Arc(centre, radius, 0, 2*math.Pi)
	}
	outline.Close()
	return outline
}
