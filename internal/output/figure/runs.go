package figure

import (
	"image/color"
	"math"
	"slices"

	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/output/style"
	"github.com/optsweep/optsweep/kernels/problem"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Runs overlays several solvers' runs on one problem: how f approaches its best value, and beside that the gradient's
// norm or, given a problem of two variables, their paths over its contours. Runs without iterates are left out.
func Runs(all []*pb.Row, plane problem.Problem) (*Figure, error) {
	if len(all) == 1 {
		return Run(all[0], plane)
	}
	f := &Figure{points: [][]string{slices.Concat([]string{"solver"}, iterateHeadings)}}
	var routes [][]point
	var looks []style.Line
	traced := false
	for k, row := range all {
		trace := traceOf(row)
		for _, it := range trace {
			f.points = append(f.points, append([]string{rows.TextCell(row.GetSolver())}, iterateCells(it)...))
		}
		if len(trace) > 0 {
			traced, f.legend = true, append(f.legend, key{label: row.GetSolver(), pen: pen(style.Of(k), widthAmong(len(all)))})
		}
		if route := routeOf(trace); len(route) > 0 {
			routes, looks = append(routes, route), append(looks, style.Of(k))
		}
	}
	if !traced {
		return nil, ErrNoIterates
	}
	if len(f.points[1]) > len(f.points[0]) {
		f.points[0] = append(f.points[0], "x1", "x2")
	}
	label, best := bestOf(all)
	f.addOverlay(all, label, func(it *pb.Iterate) float64 { return math.Abs(it.GetF() - best) })
	if plane == nil || len(routes) == 0 {
		f.addOverlay(all, "gradient norm", (*pb.Iterate).GetGradientNorm)
		return f, nil
	}
	panel := f.addContours(slices.Concat(routes...), plane)
	for k, route := range routes {
		panel.add(line(route, pen(looks[k], 1)), dots(route[len(route)-1:], looks[k].Colour, 2.6))
	}
	panel.add(dots(routes[0][:1], color.Black, 3.2), dots(routes[0][:1], color.White, 2.2))
	return f, nil
}

func traceOf(row *pb.Row) []*pb.Iterate { return row.GetResult().GetDetail().GetTrace() }

// bestOf returns the optimum, or else the best final value among the runs that ended nearest to feasible.
func bestOf(all []*pb.Row) (label string, best float64) {
	if all[0].Optimum != nil {
		return "|f − optimum|", all[0].GetOptimum()
	}
	const feasible = 1e-6
	best, leastViolation := math.NaN(), math.Inf(1)
	for _, row := range all {
		f, violation := row.GetResult().GetF(), max(row.GetResult().GetConstraintNorm(), feasible)
		better := (f < best) != row.GetMaximize()
		if !math.IsNaN(f) && !math.IsInf(f, 0) && (violation < leastViolation || violation == leastViolation && better) {
			best, leastViolation = f, violation
		}
	}
	return "|f − best f|", best
}

// addOverlay draws one quantity of every run against evaluations.
func (f *Figure) addOverlay(all []*pb.Row, label string, of func(*pb.Iterate) float64) {
	spent := func(it *pb.Iterate) float64 { return float64(max(it.GetFEvals()+it.GetGEvals(), 1)) }
	shortest, longest := math.Inf(1), 1.0
	for _, row := range all {
		if trace := traceOf(row); len(trace) > 0 {
			shortest, longest = min(shortest, spent(trace[len(trace)-1])), max(longest, spent(trace[len(trace)-1]))
		}
	}
	x, place := evaluationsAxis(shortest, longest)
	var layers []mark
	low, high := math.Inf(1), 0.0
	for k, row := range all {
		var points []point
		for _, it := range traceOf(row) {
			p := point{place(spent(it)), math.Log10(of(it))}
			if p.finite() { // a zero has no place on the axis
				points, low, high = append(points, p), min(low, of(it)), max(high, of(it))
			}
		}
		if stroke := pen(style.Of(k), widthAmong(len(all))); len(points) > 0 {
			layers = append(layers, line(points, stroke), dots(points[len(points)-1:], stroke.Color, 2))
		}
	}
	panel := newPanel(x, logAxis(label, low, high))
	panel.add(layers...)
	f.panels = append(f.panels, panel)
}
