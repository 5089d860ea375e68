// Package figure draws plots for papers, as SVG, PDF and PNG, and gives their points as CSV.
package figure

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"image/color"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Formats are the extensions of the files that a figure can become.
var Formats = []string{"svg", "pdf", "png", "csv"}

// The sizes suit the text width of an article, so that the type needs no scaling.
const (
	width, panelHeight = 5.5 * vg.Inch, 3.1 * vg.Inch
	margin             = 6 // points
	pngDPI             = 200
)

// Figure is one or two panels side by side, above a legend.
type Figure struct {
	// Name is fit for a file, and Caption says what is shown.
	Name, Caption string
	panels        []*plot.Plot
	legend        []key
	points        [][]string // under a header
}

// Write writes the figure in one of the Formats. The same figure always gives the same bytes.
func (f *Figure) Write(w io.Writer, format string) error {
	if format == "csv" {
		return csv.NewWriter(w).WriteAll(f.points)
	}
	// A viewer of SVG finds a font for any character, but the others must make do with ours.
	legend := layOut(f.legend, format != "svg")
	height := panelHeight + legend.height()
	switch format {
	case "svg":
		canvas, text := vgsvg.New(width, height), &bytes.Buffer{}
		f.draw(canvas, height, legend)
		if _, err := canvas.WriteTo(text); err != nil {
			return err
		}
		const family = `style="font-family:Liberation Sans`
		_, err := w.Write(bytes.ReplaceAll(text.Bytes(), []byte(family), []byte(family+",Arial,Helvetica,sans-serif")))
		return err
	case "pdf":
		canvas := newPDF(width, height)
		f.draw(canvas, height, legend)
		return canvas.writeTo(w)
	case "png":
		canvas := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pngDPI))
		f.draw(canvas, height, legend)
		_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
		return err
	}
	return fmt.Errorf("a figure has no format %q", format)
}

func (f *Figure) draw(canvas vg.Canvas, height vg.Length, legend legend) {
	whole := draw.NewCanvas(canvas, width, height)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	legend.draw(whole)
	above := draw.Crop(whole, margin, -margin, legend.height()+margin, -margin)
	tiles := draw.Tiles{Rows: 1, Cols: len(f.panels), PadX: 2 * margin}
	for k, panel := range f.panels {
		panel.Draw(tiles.At(above, k, 0))
	}
}
