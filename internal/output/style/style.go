// Package style gives each solver the same look in every figure and page.
package style

import (
	"fmt"
	"image/color"
)

// Line is the look of one solver's curves.
type Line struct {
	Colour color.NRGBA
	// Dashes alternates drawn and blank lengths, in widths of the line. It is empty for a solid line.
	Dashes []float64
}

// colours are those of Okabe and Ito, which colour-blind readers can tell apart, less their faint yellow.
var colours = []color.NRGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x33, 0x33, 0x33, 0xff},
}

var dashes = [][]float64{nil, {4, 2}, {1, 1.5}, {5, 1.5, 1, 1.5}, {8, 2.5}, {4, 1.5, 1, 1.5, 1, 1.5}}

// Of returns the look of solver i. Neighbours differ in both colour and dash, and no look recurs before the 43rd.
func Of(i int) Line { return Line{colours[i%len(colours)], dashes[i%len(dashes)]} }

// Hex returns the colour as CSS writes it.
func (l Line) Hex() string { return fmt.Sprintf("#%02x%02x%02x", l.Colour.R, l.Colour.G, l.Colour.B) }
