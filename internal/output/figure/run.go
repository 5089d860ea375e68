package figure

import (
	"errors"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg/draw"

	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/output/style"
	"github.com/optsweep/optsweep/kernels/problem"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// markedIterates is the most iterates that each get a dot.
const markedIterates = 100

// ErrNoIterates is Run's error for a run with no trace, such as one that was skipped.
var ErrNoIterates = errors.New("the run has no iterates")

// Run draws how one run converged. Given its problem, which must have two variables, it adds the path over the contours.
func Run(row *pb.Row, plane problem.Problem) (*Figure, error) {
	trace := row.GetResult().GetDetail().GetTrace()
	if len(trace) == 0 {
		return nil, ErrNoIterates
	}
	f := &Figure{points: [][]string{slices.Clone(iterateHeadings)}}
	for _, it := range trace {
		f.points = append(f.points, iterateCells(it))
	}
	f.addConvergence(row, trace)
	if len(trace[0].GetX()) == 2 {
		f.points[0] = append(f.points[0], "x1", "x2")
	}
	if route := routeOf(trace); plane != nil && len(route) > 0 {
		f.addPath(route, plane)
	}
	return f, nil
}

var iterateHeadings = []string{"iteration", "evaluations", "f", "gradient_norm", "constraint_norm"}

func iterateCells(it *pb.Iterate) []string {
	cells := []string{
		strconv.FormatInt(it.GetIteration(), 10), strconv.FormatInt(it.GetFEvals()+it.GetGEvals(), 10),
		rows.Exact(it.GetF()), rows.Exact(it.GetGradientNorm()), rows.Exact(it.GetConstraintNorm()),
	}
	if x := it.GetX(); len(x) == 2 {
		cells = append(cells, rows.Exact(x[0]), rows.Exact(x[1]))
	}
	return cells
}

// routeOf returns the iterates that are points of a plane, and not too far out to draw.
func routeOf(trace []*pb.Iterate) (route []point) {
	for _, it := range trace {
		if x := it.GetX(); len(x) == 2 && math.Abs(x[0])+math.Abs(x[1]) < 1e150 {
			route = append(route, point{x[0], x[1]})
		}
	}
	return route
}

func (f *Figure) addConvergence(row *pb.Row, trace []*pb.Iterate) {
	gap, target := "|f − final f|", trace[len(trace)-1].GetF()
	elsewhere := row.GetResult().GetStatus() == pb.Status_STATUS_CONVERGED && rows.MissesOptimum(row)
	if row.Optimum != nil && !elsewhere {
		gap, target = "|f − optimum|", row.GetOptimum()
	}
	var layers []mark
	low, high := math.Inf(1), 0.0
	for k, series := range []struct {
		label string
		of    func(*pb.Iterate) float64
	}{
		{gap, func(it *pb.Iterate) float64 { return math.Abs(it.GetF() - target) }},
		{"gradient norm", (*pb.Iterate).GetGradientNorm},
		{"constraint norm", (*pb.Iterate).GetConstraintNorm},
	} {
		var points []point
		for _, it := range trace {
			value := series.of(it)
			p := point{float64(it.GetIteration()), math.Log10(value)} // a zero has no place on the axis, and leaves a gap
			points = append(points, p)
			if p.finite() {
				low, high = min(low, value), max(high, value)
			}
		}
		if !slices.ContainsFunc(points, point.finite) {
			continue
		}
		stroke := pen(style.Of(k), widthAmong(1))
		layers = append(layers, line(points, stroke))
		if len(points) <= markedIterates {
			layers = append(layers, dots(points, stroke.Color, 1.3))
		}
		f.legend = append(f.legend, key{label: series.label, pen: stroke})
	}
	last := float64(max(trace[len(trace)-1].GetIteration(), 1))
	panel := newPanel(linearAxis("iteration", 0, last*1.02, max(1, last/4)), logAxis("", low, high))
	panel.add(layers...)
	f.panels = append(f.panels, panel)
}

// addContours adds a panel round the route, with the contours of f and the constraints.
func (f *Figure) addContours(route []point, plane problem.Problem) *chart {
	x, y := frame(route)
	panel := newBarePanel(x, y)
	values := sample(x, y, plane.Value)
	for _, level := range values.levels() {
		panel.add(line(values.contour(level), draw.LineStyle{Color: color.Gray{0xb4}, Width: 0.4}))
	}
	if constrained, ok := plane.(problem.Constrainer); ok && constrained.NumConstraints() > 0 {
		stroke, c := draw.LineStyle{Color: axisGrey, Width: 1.8}, make([]float64, constrained.NumConstraints())
		for k := range min(len(c), 2) {
			panel.add(line(sample(x, y, func(at []float64) float64 { constrained.Constraints(c, at); return c[k] }).contour(0), stroke))
		}
		f.legend = append(f.legend, key{label: "c = 0", pen: stroke})
	}
	f.panels = append(f.panels, panel)
	return panel
}

func (f *Figure) addPath(route []point, plane problem.Problem) {
	panel, stroke := f.addContours(route, plane), draw.LineStyle{Color: color.Black, Width: 0.8}
	panel.add(line(route, stroke))
	if len(route) <= markedIterates {
		panel.add(dots(route, color.Black, 1.2))
	}
	start, end := route[:1], route[len(route)-1:]
	panel.add(dots(start, color.Black, 3.2), dots(start, color.White, 2.2), dots(end, color.Black, 3.2))
	f.legend = append(f.legend, key{label: "path, from ○ to ●", pen: stroke})
}

// frame returns axes with room all round the route. They have one scale, so that angles are true, unless the
// variables moved by very different amounts.
func frame(route []point) (x, y axis) {
	low, high := route[0], route[0]
	for _, p := range route {
		low, high = point{min(low.x, p.x), min(low.y, p.y)}, point{max(high.x, p.x), max(high.y, p.y)}
	}
	centre, half := point{(low.x + high.x) / 2, (low.y + high.y) / 2}, point{0.7 * (high.x - low.x), 0.7 * (high.y - low.y)}
	axes := func() (x, y axis) {
		return linearAxis("x[1]", centre.x-half.x, centre.x+half.x, half.x/2.5), linearAxis("x[2]", centre.y-half.y, centre.y+half.y, 0)
	}
	// A variable that hardly moved gives no scale.
	stillX, stillY := half.x <= 1e-6*math.Abs(centre.x)+1e-150, half.y <= 1e-6*math.Abs(centre.y)+1e-150
	if !stillX && !stillY && max(half.x/half.y, half.y/half.x) > 20 {
		return axes()
	}
	reach := max(half.x, half.y, 1e-6*math.Abs(centre.x), 1e-6*math.Abs(centre.y))
	if stillX && stillY {
		reach = max(1, 1e5*reach)
	}
	half = point{reach, reach}
	area := newBarePanel(axes()).plot(newLayout(style.Sheet{}), 2).DataCanvas(draw.NewCanvas(nil, usualWidth/2-1.75*margin, usualHeight-1.5*margin)).Size()
	half.y *= float64(area.Y / area.X)
	return axes()
}
