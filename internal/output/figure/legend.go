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
const keyType, keyHeight, sampleLength, sampleGap, columnGap = 8.5, 12, 28, 5, 14

// key is a line of the legend.
type key struct {
	label string
	pen   draw.LineStyle
}

// legend lies under the panels, where it hides no curve however many there are. It reads down its columns.
type legend struct {
	keys    []key
	rows    int
	columns []vg.Length // their widths
}

// layOut takes the fewest rows in which the keys fit.
func layOut(keys []key, ownFont bool) legend {
	const room = width - 2*margin
	l, widths := legend{}, make([]vg.Length, len(keys))
	for k, key := range keys {
		if key.label = display.Clean(key.label); ownFont {
			key.label = drawable(key.label)
		}
		key.label = shorten(key.label, sans(keyType), room-sampleLength-sampleGap)
		l.keys, widths[k] = append(l.keys, key), sampleLength+sampleGap+textWidth(key.label, sans(keyType))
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

func (l legend) height() vg.Length { return vg.Length(l.rows*keyHeight + margin) }

func (l legend) draw(c draw.Canvas) {
	text := draw.TextStyle{Color: color.Black, Font: sans(keyType), YAlign: draw.YCenter, Handler: plot.DefaultTextHandler}
	x := (width - l.width()) / 2
	for k, key := range l.keys {
		if k > 0 && k%l.rows == 0 {
			x += l.columns[k/l.rows-1] + columnGap
		}
		y := l.height() - vg.Length(k%l.rows*keyHeight+keyHeight/2)
		c.StrokeLine2(key.pen, x, y, x+sampleLength, y)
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
func drawable(text string) string {
	face := font.DefaultCache.Lookup(sans(1), 1).Face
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
