// Package style gives each solver the same look in every figure and page, and reads the files that change it.
package style

import (
	"cmp"
	"fmt"
	"image/color"
)

// Line is the look of one solver's curves.
type Line struct {
	Colour color.NRGBA
	// Dashes alternates drawn and blank lengths, in widths of the line. It is empty for a solid line.
	Dashes []float64
	// Marker is one of Markers, or empty.
	Marker string
}

// colours are those of Okabe and Ito, which colour-blind readers can tell apart, less their faint yellow.
var colours = []color.NRGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x33, 0x33, 0x33, 0xff},
}

var dashes = [][]float64{nil, {4, 2}, {1, 1.5}, {5, 1.5, 1, 1.5}, {8, 2.5}, {4, 1.5, 1, 1.5, 1, 1.5}}

// The names that a style file gives the colours and dashes above, and the shapes of markers.
var (
	colourNames = []string{"blue", "red", "green", "purple", "orange", "sky", "grey"}
	dashNames   = []string{"solid", "dashed", "dotted", "dash-dot", "long-dash", "dash-dot-dot"}
	Markers     = []string{"circle", "square", "triangle", "diamond", "cross"}
)

var black = color.NRGBA{A: 0xff}

// Of returns the look of solver i. Neighbours differ in both colour and dash, and no look recurs before the 43rd.
func Of(i int) Line { return Line{Colour: colours[i%len(colours)], Dashes: dashes[i%len(dashes)]} }

// Hex returns the colour as CSS writes it.
func (l Line) Hex() string { return fmt.Sprintf("#%02x%02x%02x", l.Colour.R, l.Colour.G, l.Colour.B) }

// Sheet is what a journal asks of figures. The zero value is the usual look.
type Sheet struct {
	// Width, Height and FontSize are in points of 1/72 inch. The height leaves out the legend.
	Width, Height, FontSize             float64
	Serif, Base2, Marked, BlackAndWhite bool
	// Labels replace those of the axes, by the kind of figure.
	Labels  map[string]Labels
	Solvers map[string]Solver
}

// Labels are those of a figure's axes. An empty one is left as it is.
type Labels struct{ X, Y string }

// Solver holds what is chosen for one solver. What is nil or empty is left as it is.
type Solver struct {
	Name, Marker string
	Colour       *color.NRGBA
	Dashes       *[]float64
}

// Name returns what legends and tables call the solver with a label.
func (s *Sheet) Name(label string) string { return cmp.Or(s.Solvers[label].Name, label) }

// Line returns the look of the solver with a label, and a number among all the solvers of its sources.
func (s *Sheet) Line(label string, number int) Line {
	line, own := Of(number), s.Solvers[label]
	if s.BlackAndWhite {
		line.Colour = black
	}
	if s.Marked {
		line.Marker = Markers[number%len(Markers)]
	}
	if own.Colour != nil {
		line.Colour = *own.Colour
	}
	if own.Dashes != nil {
		line.Dashes = *own.Dashes
	}
	if line.Marker = cmp.Or(own.Marker, line.Marker); line.Marker == "none" {
		line.Marker = ""
	}
	return line
}
