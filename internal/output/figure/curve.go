package figure

import (
	"math"
	"sort"

	"github.com/optsweep/optsweep/internal/output/style"
	"github.com/optsweep/optsweep/report"
)

// Options adjusts the figures of a comparison.
type Options struct {
	NoBands bool
	// MaxRatio, if positive, ends the axis of a performance profile.
	MaxRatio float64
	Style    style.Sheet
}

func (o *Options) look(c *report.Comparison, solver int) style.Line {
	return o.Style.Line(c.Solvers[solver], c.IndexInResults(solver))
}

// key returns a solver's line of the legend, among so many.
func (o *Options) key(c *report.Comparison, solver, among int) key {
	look := o.look(c, solver)
	return key{o.Style.Name(c.Solvers[solver]), pen(look, widthAmong(among)), look.Marker}
}

// curve returns the marks of a line whose x rises, with the key's marker at a few places along the axis. The places
// differ from solver to solver, so that curves which coincide still show their markers.
func (k key) curve(points []point, x axis, number int) []mark {
	const count, golden = 6, 0.618
	_, offset := math.Modf(0.3 + golden*float64(number))
	var places []point
	for step := range count {
		at := x.min + (float64(step)+offset)/count*(x.max-x.min)
		next := sort.Search(len(points), func(j int) bool { return points[j].x > at })
		if next > 0 && next < len(points) {
			a, b := points[next-1], points[next]
			places = append(places, point{at, a.y + (at-a.x)/(b.x-a.x)*(b.y-a.y)})
		}
	}
	return []mark{line(points, k.pen), markers(places, k.pen.Color, k.marker)}
}

// series returns the marks of a few measured points, joined by a line.
func (k key) series(points []point) []mark {
	if k.marker == "" {
		return []mark{line(points, k.pen), dots(points, k.pen.Color, 1.4*k.pen.Width)}
	}
	return []mark{line(points, k.pen), markers(points, k.pen.Color, k.marker)}
}
