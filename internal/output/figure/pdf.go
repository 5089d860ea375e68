package figure

import (
	"image"
	"image/color"
	"io"
	"math"
	"slices"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-fonts/liberation/liberationserifregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas takes the place of gonum's vgpdf, which garbles all text beyond ASCII, embeds the whole of a font, and
// stamps the time. The origin of vg is at the bottom of the page and that of fpdf at the top, so each y is flipped.
type pdfCanvas struct {
	doc    *fpdf.Fpdf
	height float64
	state  pdfState
	saved  []pdfState
}

type pdfState struct {
	colour color.NRGBA
	width  float64
	dashes []float64
	phase  float64
}

func newPDF(width, height vg.Length, serif bool) *pdfCanvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	name, face := "sans", liberationsansregular.TTF
	if serif {
		name, face = "serif", liberationserifregular.TTF
	}
	doc.AddUTF8FontFromBytes(name, "", slices.Clone(face)) // it writes to the bytes
	doc.AddPage()
	doc.SetFont(name, "", 10)
	doc.SetLineJoinStyle("round")
	c := &pdfCanvas{doc: doc, height: height.Points()}
	doc.TransformBegin()
	vg.Initialize(c)
	return c
}

func (c *pdfCanvas) writeTo(w io.Writer) error {
	c.doc.TransformEnd()
	return c.doc.Output(w)
}

func (c *pdfCanvas) SetLineWidth(width vg.Length) { c.state.width = width.Points() }

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.state.dashes, c.state.phase = nil, offset.Points()
	for _, dash := range pattern {
		c.state.dashes = append(c.state.dashes, dash.Points())
	}
}

func (c *pdfCanvas) SetColor(colour color.Color) {
	if colour == nil {
		colour = color.Black
	}
	c.state.colour, _ = color.NRGBAModel.Convert(colour).(color.NRGBA)
}

func (c *pdfCanvas) Rotate(radians float64) {
	sin, cos := math.Sincos(radians)
	c.doc.Transform(fpdf.TransformMatrix{A: cos, B: sin, C: -sin, D: cos})
}

func (c *pdfCanvas) Translate(by vg.Point) {
	c.doc.Transform(fpdf.TransformMatrix{A: 1, D: 1, E: by.X.Points(), F: by.Y.Points()})
}

func (c *pdfCanvas) Scale(x, y float64) { c.doc.Transform(fpdf.TransformMatrix{A: x, D: y}) }

func (c *pdfCanvas) Push() {
	c.saved = append(c.saved, c.state)
	c.doc.TransformBegin()
}

func (c *pdfCanvas) Pop() {
	c.state, c.saved = c.saved[len(c.saved)-1], c.saved[:len(c.saved)-1]
	c.doc.TransformEnd()
}

func (c *pdfCanvas) place(p vg.Point) (x, y float64) { return p.X.Points(), c.height - p.Y.Points() }

func (c *pdfCanvas) ink() {
	r, g, b := int(c.state.colour.R), int(c.state.colour.G), int(c.state.colour.B)
	c.doc.SetDrawColor(r, g, b)
	c.doc.SetFillColor(r, g, b)
	c.doc.SetTextColor(r, g, b)
	c.doc.SetAlpha(float64(c.state.colour.A)/0xff, "Normal")
}

func (c *pdfCanvas) Stroke(path vg.Path) {
	if c.state.width > 0 {
		c.doc.SetLineWidth(c.state.width)
		c.doc.SetDashPattern(c.state.dashes, c.state.phase)
		c.paint(path, "D")
	}
}

func (c *pdfCanvas) Fill(path vg.Path) { c.paint(path, "F") }

func (c *pdfCanvas) paint(path vg.Path, how string) {
	c.ink()
	for _, part := range path {
		x, y := c.place(part.Pos)
		switch part.Type {
		case vg.MoveComp:
			c.doc.MoveTo(x, y)
		case vg.LineComp:
			c.doc.LineTo(x, y)
		case vg.ArcComp:
			const degrees = 180 / math.Pi
			c.doc.ArcTo(x, y, part.Radius.Points(), part.Radius.Points(), 0, part.Start*degrees, (part.Start+part.Angle)*degrees)
		case vg.CloseComp:
			c.doc.ClosePath()
		default:
			c.doc.SetErrorf("a figure's PDF cannot hold Bézier curves")
		}
	}
	c.doc.DrawPath(how)
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.ink()
	c.doc.SetFontSize(face.Font.Size.Points())
	x, y := c.place(at)
	c.doc.Text(x, y, text)
}

func (c *pdfCanvas) DrawImage(vg.Rectangle, image.Image) {
	c.doc.SetErrorf("a figure's PDF cannot hold images")
}
