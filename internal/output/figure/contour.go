package figure

import (
	"math"
	"slices"
)

const gridCells = 150

// field holds a function on a grid. gonum's contour plotter is not used because a problem is NaN outside its domain.
type field struct {
	x, y   axis
	values [gridCells + 1][gridCells + 1]float64
}

func sample(x, y axis, f func([]float64) float64) *field {
	g, at := &field{x: x, y: y}, make([]float64, 2)
	for i := range g.values {
		for j := range g.values[i] {
			p := g.at(float64(i), float64(j))
			at[0], at[1] = p.x, p.y
			g.values[i][j] = f(at)
		}
	}
	return g
}

func (g *field) at(i, j float64) point {
	return point{g.x.min + i/gridCells*(g.x.max-g.x.min), g.y.min + j/gridCells*(g.y.max-g.y.min)}
}

// levels are quantiles of the values, so they suit any scale. Around a minimum they make evenly spaced rings.
func (g *field) levels() (levels []float64) {
	const count = 14
	var values []float64
	for i := range g.values {
		values = append(values, g.values[i][:]...)
	}
	if values = slices.DeleteFunc(values, func(v float64) bool { return !(point{v, 0}).finite() }); len(values) == 0 {
		return nil
	}
	slices.Sort(values)
	for k := 1; k <= count; k++ {
		levels = append(levels, values[len(values)*k*k/((count+1)*(count+1))])
	}
	return slices.Compact(levels)
}

// contour returns the pieces of a level set by marching squares, with a break after each.
func (g *field) contour(level float64) (pieces []point) {
	corners := [5][2]int{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}
	var crossings []point
	for i := range gridCells {
		for j := range gridCells {
			crossings = crossings[:0]
			for k, from := range corners[:4] {
				to := corners[k+1]
				a, b := g.values[i+from[0]][j+from[1]]-level, g.values[i+to[0]][j+to[1]]-level
				if t := a / (a - b); (a < 0) != (b < 0) && t >= 0 && t <= 1 {
					crossings = append(crossings, g.at(float64(i+from[0])+t*float64(to[0]-from[0]), float64(j+from[1])+t*float64(to[1]-from[1])))
				}
			}
			for k := 0; k+1 < len(crossings); k += 2 {
				pieces = append(pieces, crossings[k], crossings[k+1], point{math.NaN(), 0})
			}
		}
	}
	return pieces
}
