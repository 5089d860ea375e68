// Package figure draws plots for papers, as SVG, PDF, PNG and source for pgfplots, and gives their points as CSV.
package figure

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"image/color"
	"io"
	"slices"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/optsweep/optsweep/internal/output/style"
)

// Formats are the extensions of the files that a figure can become.
var Formats = []string{"svg", "pdf", "png", "tex", "csv"}

// The usual sizes suit the text width of an article, so that the type needs no scaling.
const (
	usualWidth, usualHeight = 5.5 * vg.Inch, 3.1 * vg.Inch
	margin                  = 6 // points
	// A PNG has so many pixels across, and at least so many to the inch.
	pngWidth, pngDPI = 1100, 200
)

// Figure is one or two panels side by side, above a legend.
type Figure struct {
	// Name is fit for a file, and Caption says what is shown.
	Name, Caption string
	// Style gives the sizes, the type and the axes' labels. The solvers' looks are settled when the figure is made.
	Style  style.Sheet
	kind   string // one of style.Kinds, or empty
	panels []*chart
	legend []key
	points [][]string // under a header
}

// layout is a style with its defaults filled in.
type layout struct {
	width, panelHeight           vg.Length
	labelType, tickType, keyType font.Font
	grey                         bool
}

func newLayout(s style.Sheet) layout {
	typeOf := func(usual float64) font.Font {
		f := font.Font{Typeface: "Liberation", Variant: "Sans", Size: vg.Length(cmp.Or(s.FontSize, usual))}
		if s.Serif {
			f.Variant = "Serif"
		}
		return f
	}
	l := layout{labelType: typeOf(9), tickType: typeOf(8), keyType: typeOf(8.5), grey: s.BlackAndWhite}
	l.width = cmp.Or(vg.Length(s.Width), usualWidth)
	l.panelHeight = cmp.Or(vg.Length(s.Height), max(min(usualHeight, 0.75*l.width), l.width/2))
	return l
}

// ink returns the colour that is printed for another.
func (l layout) ink(c color.Color) color.NRGBA {
	ink, _ := color.NRGBAModel.Convert(c).(color.NRGBA)
	if l.grey {
		level := uint8((299*int(ink.R) + 587*int(ink.G) + 114*int(ink.B)) / 1000)
		ink.R, ink.G, ink.B = level, level, level
	}
	return ink
}

// labelled returns the panels with the labels that the style gives them.
func (f *Figure) labelled() []*chart {
	panels, own := slices.Clone(f.panels), f.Style.Labels[f.kind]
	first := *panels[0]
	first.x.label, first.y.label = cmp.Or(own.X, first.x.label), cmp.Or(own.Y, first.y.label)
	panels[0] = &first
	return panels
}

// Write writes the figure in one of the Formats. The same figure always gives the same bytes.
func (f *Figure) Write(w io.Writer, format string) error {
	l := newLayout(f.Style)
	// A viewer of SVG finds a font for any character, but the others must make do with ours.
	legend := layOut(f.legend, l, format != "svg")
	height := l.panelHeight + legend.height()
	switch format {
	case "csv":
		return csv.NewWriter(w).WriteAll(f.points)
	case "tex":
		return f.writePGF(w, l)
	case "svg":
		canvas, text := vgsvg.New(l.width, height), &bytes.Buffer{}
		f.draw(canvas, height, legend)
		if _, err := canvas.WriteTo(text); err != nil {
			return err
		}
		family, others := `style="font-family:Liberation `+string(l.keyType.Variant), ",Arial,Helvetica,sans-serif"
		if f.Style.Serif {
			others = ",Times New Roman,Times,serif"
		}
		_, err := w.Write(bytes.ReplaceAll(text.Bytes(), []byte(family), []byte(family+others)))
		return err
	case "pdf":
		canvas := newPDF(l.width, height, f.Style.Serif)
		f.draw(canvas, height, legend)
		return canvas.writeTo(w)
	case "png":
		canvas := vgimg.NewWith(vgimg.UseWH(l.width, height), vgimg.UseDPI(max(pngDPI, int(pngWidth*vg.Inch/l.width))))
		f.draw(canvas, height, legend)
		_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
		return err
	}
	return fmt.Errorf("a figure has no format %q", format)
}

func (f *Figure) draw(canvas vg.Canvas, height vg.Length, legend legend) {
	whole := draw.NewCanvas(canvas, legend.layout.width, height)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	legend.draw(whole)
	above := draw.Crop(whole, margin/2, -margin, legend.height()+margin/2, -margin)
	tiles := draw.Tiles{Rows: 1, Cols: len(f.panels), PadX: 2 * margin}
	for k, panel := range f.labelled() {
		panel.plot(legend.layout, len(f.panels)).Draw(tiles.At(above, k, 0))
	}
}
