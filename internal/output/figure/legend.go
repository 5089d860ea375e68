package figure

import (
	"fmt"
	"image/color"
	"strings"

	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/optsweep/optsweep/internal/display"
)

// In points. A sample is long enough to show every dash pattern twice.
const sampleLength, sampleGap, columnGap = 26, 4, 12

// key is a line of the legend.
type key struct {
	label  string
	pen    draw.LineStyle
	marker string
}

// legend lies under the panels, where it hides no curve however many there are. It reads down its columns.
type legend struct {
	layout  layout
	keys    []key
	rows    int
	columns []vg.Length // their widths
}

// layOut takes the fewest rows in which the keys fit.
func layOut(keys []key, sizes layout, ownFont bool) legend {
	room, keyType := sizes.width-2*margin, sizes.keyType
	l, widths := legend{layout: sizes}, make([]vg.Length, len(keys))
	for k, key := range keys {
		if key.label = display.Clean(key.label); ownFont {
			key.label = drawable(key.label, keyType)
		}
		key.label = shorten(key.label, keyType, room-sampleLength-sampleGap)
		l.keys, widths[k] = append(l.keys, key), sampleLength+sampleGap+textWidth(key.label, keyType)
	}
	for l.rows < len(keys) && (l.rows == 0 || l.width() > room) {
		l.rows++
		l.columns = make([]vg.Length, (len(keys)+l.rows-1)/l.rows)
		for k, width := range widths {
			l.columns[k/l.rows] = max(l.columns[k/l.rows], width)
		}
	}
	return l
}

func (l legend) width() vg.Length {
	total := vg.Length(-columnGap)
	for _, column := range l.columns {
		total += column + columnGap
	}
	return total
}

func (l legend) rowHeight() vg.Length { return 1.4 * l.layout.keyType.Size }

func (l legend) height() vg.Length { return vg.Length(l.rows)*l.rowHeight() + margin/2 }

func (l legend) draw(c draw.Canvas) {
	text := draw.TextStyle{Color: color.Black, Font: l.layout.keyType, YAlign: draw.YCenter, Handler: plot.DefaultTextHandler}
	x := (l.layout.width - l.width()) / 2
	for k, key := range l.keys {
		if k > 0 && k%l.rows == 0 {
			x += l.columns[k/l.rows-1] + columnGap
		}
		y := l.height() - (vg.Length(k%l.rows)+0.5)*l.rowHeight()
		place := func(p point) vg.Point { return vg.Point{X: x + vg.Length(p.x)*sampleLength, Y: y} }
		l.layout.paint(c, line([]point{{0, 0}, {1, 0}}, key.pen), place)
		l.layout.paint(c, markers([]point{{0.5, 0}}, key.pen.Color, key.marker), place)
		c.FillText(text, vg.Point{X: x + sampleLength + sampleGap, Y: y + 1}, key.label)
	}
}

func textWidth(text string, f font.Font) vg.Length {
	face := font.DefaultCache.Lookup(f, f.Size)
	return face.Width(text)
}

// shorten takes the middle out of a text that is too wide, since labels tend to differ at their ends.
func shorten(text string, f font.Font, room vg.Length) string {
	const longest = 200
	runes := []rune(text)
	for half := min(len(runes), longest) / 2; half > 0 && textWidth(text, f) > room; half-- {
		text = string(runes[:half]) + "…" + string(runes[len(runes)-half:])
	}
	return text
}

// drawable writes the code of each character that the font lacks, so that different names stay different.
func drawable(text string, f font.Font) string {
	face := font.DefaultCache.Lookup(f, 1).Face
	var b strings.Builder
	var buffer sfnt.Buffer
	for _, r := range display.Clean(text) {
		if glyph, err := face.GlyphIndex(&buffer, r); err != nil || glyph == 0 || r > 0xffff {
			fmt.Fprintf(&b, "[U+%04X]", r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}
