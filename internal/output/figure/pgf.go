package figure

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output/grid"
)

// pgfWriter writes a figure as a picture for \input, which takes the document's own typeface.
type pgfWriter struct {
	bytes.Buffer
	layout
}

func (f *Figure) writePGF(w io.Writer, l layout) error {
	p := &pgfWriter{layout: l}
	p.WriteString(display.Wrap("% ", grid.LaTeX(f.Caption+" It needs the package pgfplots.")))
	size := l.tickType.Size * 72.27 / 72 // in TeX's points
	fmt.Fprintf(p, "\\begin{tikzpicture}[font=\\fontsize{%.1f}{%.1f}\\selectfont]\n", size, 1.2*size)
	for k, panel := range f.labelled() {
		p.beginAxis(panel, k, len(f.panels))
		for _, m := range panel.marks {
			p.writeMark(panel, m)
		}
		if k == 0 && len(f.legend) > 0 {
			p.writeLegend(f.legend)
		}
		p.WriteString("\\end{axis}\n")
	}
	p.WriteString("\\end{tikzpicture}%\n")
	_, err := p.WriteTo(w)
	return err
}

// leftRoom is for the ticks and the label of the vertical axis, and rightRoom for half of the last tick's label.
func (p *pgfWriter) leftRoom() vg.Length  { return 6 * p.tickType.Size }
func (p *pgfWriter) rightRoom() vg.Length { return 1.8 * p.tickType.Size }

func (p *pgfWriter) beginAxis(c *chart, k, panels int) {
	share := p.width / vg.Length(panels)
	left := p.leftRoom()
	xTicks, yTicks := c.ticks(p.layout, panels)
	if c.y.named {
		for _, tick := range yTicks {
			left = max(left, texWidening*textWidth(tick.Label, p.tickType)+3*p.tickType.Size)
		}
	}
	_, height := p.room(panels)
	fmt.Fprintf(p, "\\begin{axis}[scale only axis, at={(%.1fbp,0bp)}, width=%.1fbp, height=%.1fbp,\n", vg.Length(k)*share, share-left-p.rightRoom(), height)
	p.WriteString("  axis lines*=left, tick align=outside, major tick length=3bp, scaled ticks=false, unbounded coords=jump, clip=false,\n")
	if c.hasGrid {
		p.WriteString("  grid=major, grid style={black!10},\n")
	}
	p.writeAxis("x", c.x, xTicks)
	p.writeAxis("y", c.y, yTicks)
	p.WriteString("]\n")
}

func (p *pgfWriter) writeAxis(name string, a axis, ticks []plot.Tick) {
	var places, labels []string
	for _, tick := range ticks {
		text := grid.LaTeX(tick.Label)
		if !a.named && tick.Label != "" {
			text = mathematics(tick.Label)
		}
		places, labels = append(places, a.coordinate(tick.Value)), append(labels, "{"+text+"}")
	}
	p.WriteString("  ")
	if a.inLogMode() {
		fmt.Fprintf(p, "%smode=log, %[1]sminorticks=false, ", name)
	}
	fmt.Fprintf(p, "%smin=%s, %[1]smax=%[3]s, %[1]slabel={%[4]s}, %[1]slabel near ticks,\n", name, a.coordinate(a.min), a.coordinate(a.max), grid.LaTeX(a.label))
	fmt.Fprintf(p, "  %stick={%s},\n  %[1]sticklabels={%[3]s},\n", name, strings.Join(places, ","), strings.Join(labels, ","))
}

// mathematics sets a tick's number, such as "2×10^−3" or "1e-05".
func mathematics(number string) string {
	if mantissa, exponent, scientific := strings.Cut(number, "e"); scientific {
		power, _ := strconv.Atoi(strings.Replace(exponent, "−", "-", 1))
		number = mantissa + "×10^" + strconv.Itoa(power)
	}
	number = strings.NewReplacer("−", "-", "×", `{\times}`, ",", "{,}").Replace(number)
	if base, exponent, raised := strings.Cut(number, "^"); raised {
		number = base + "^{" + exponent + "}"
	}
	return "$" + number + "$"
}

// inLogMode reports an axis whose numbers can be written as they are, and not as their logarithms.
func (a axis) inLogMode() bool { return a.logarithmic && a.min > -300 && a.max < 300 }

func (a axis) coordinate(x float64) string {
	if a.inLogMode() {
		return strconv.FormatFloat(math.Pow(10, x), 'g', 6, 64)
	}
	return strconv.FormatFloat(x, 'g', 8, 64)
}

func (p *pgfWriter) colour(c color.Color) string {
	ink := p.ink(c)
	return fmt.Sprintf("{rgb,255:red,%d;green,%d;blue,%d}", ink.R, ink.G, ink.B)
}

func (p *pgfWriter) pen(pen draw.LineStyle) string {
	text := fmt.Sprintf("color=%s, line width=%.1fbp, line join=round", p.colour(pen.Color), pen.Width)
	if len(pen.Dashes) > 0 {
		text += ", dash pattern="
	}
	for k, dash := range pen.Dashes {
		text += fmt.Sprintf("%s %.1fbp ", [...]string{"on", "off"}[k%2], dash)
	}
	return strings.TrimSpace(text)
}

var pgfMarkers = map[string]string{"circle": "*", "square": "square*", "triangle": "triangle*", "diamond": "diamond*", "cross": "x"}

func pgfMarker(shape string) string {
	radius := markerRadius
	if shape != "circle" && shape != "square" {
		radius *= 1.3
	}
	return fmt.Sprintf("mark=%s, mark size=%.1fbp, mark options={solid, fill=white, line width=%.1fbp}", pgfMarkers[shape], radius, markerStroke)
}

func (p *pgfWriter) writeMark(c *chart, m mark) {
	if !slices.ContainsFunc(m.points, point.finite) {
		return
	}
	var options string
	switch colour := p.colour(m.pen.Color); m.kind {
	case labelMark:
		fmt.Fprintf(p, "\\node[text=%s] at (axis cs:%s,%s) {%s};\n", colour, c.x.coordinate(m.points[0].x), c.y.coordinate(m.points[0].y), grid.LaTeX(m.text))
		return
	case lineMark:
		options = p.pen(m.pen)
	case areaMark:
		options = fmt.Sprintf("draw=none, fill=%s, fill opacity=%.2f", colour, float64(p.ink(m.pen.Color).A)/0xff)
	case dotMark:
		options = fmt.Sprintf("only marks, mark=*, mark size=%.1fbp, line width=0bp, color=%s", m.radius, colour)
	case markerMark:
		options = fmt.Sprintf("only marks, %s, color=%s", pgfMarker(m.text), colour)
	}
	fmt.Fprintf(p, "\\addplot[forget plot, %s] coordinates {", options)
	for k, at := range m.points {
		if k%5 == 0 {
			p.WriteString("\n ")
		}
		if at.finite() {
			fmt.Fprintf(p, " (%s,%s)", c.x.coordinate(at.x), c.y.coordinate(at.y))
		} else {
			p.WriteString(" (nan,nan)")
		}
	}
	p.WriteString("};\n")
}

// texWidening is how much wider than ours the type of a document may be.
const texWidening = 1.25

// writeLegend centres it under the whole figure.
func (p *pgfWriter) writeLegend(keys []key) {
	room, widest := p.width-2*margin, vg.Length(0)
	keys = slices.Clone(keys)
	for k := range keys {
		keys[k].label = shorten(drawable(keys[k].label, p.tickType), p.tickType, (room-sampleLength-columnGap)/texWidening)
		widest = max(widest, sampleLength+columnGap+texWidening*textWidth(keys[k].label, p.tickType))
	}
	fitting := max(1, int(room/widest))
	rows := (len(keys) + fitting - 1) / fitting
	fmt.Fprintf(p, "\\pgfplotsset{legend columns=%d, legend cell align=left, legend style={draw=none, inner sep=0bp, anchor=north, at={(0,0)},\n"+
		"  xshift=%.1fbp, yshift=-%.1fbp, /tikz/every even column/.append style={column sep=6bp}}}\n",
		(len(keys)+rows-1)/rows, p.width/2-p.leftRoom()-margin/2, 4.2*p.tickType.Size)
	for _, key := range keys {
		options := p.pen(key.pen)
		if key.marker != "" {
			options += ", " + pgfMarker(key.marker)
		}
		fmt.Fprintf(p, "\\addlegendimage{%s}\n\\addlegendentry{%s}\n", options, grid.LaTeX(key.label))
	}
}
