package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"

	"github.com/optsweep/optsweep/internal/display"
	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/report"
)

// MostBands is the most curves that get bands: more would merge into a fog.
const MostBands = 6

// Performance draws the performance profile.
func Performance(c *report.Comparison, o Options) *Figure {
	p := c.PerformanceProfile()
	_, high := span(p)
	if o.MaxRatio > 0 {
		high = o.MaxRatio
	}
	x := logAxis("τ, ratio to the least "+strings.TrimSuffix(inWords(c.Measure), " (s)"), 1, max(high, 1))
	if x.min = 0; o.MaxRatio > 0 {
		x.max = math.Log10(o.MaxRatio) + 1e-9 // keeps a tick at the very end
	}
	f := profile(c, p, x, "share solved within τ", "ratio", o)
	f.Name, f.kind, f.Caption = "performance", "performance", "Performance profile by "+c.Measure.Name+f.Caption
	return f
}

// Data draws the data profile at a tolerance.
func Data(c *report.Comparison, tolerance float64, o Options) (*Figure, error) {
	p, err := c.DataProfile(tolerance)
	if err != nil {
		return nil, err
	}
	low, high := span(p)
	text := strconv.FormatFloat(tolerance, 'e', -1, 64)
	if cut := len(text) - 2; text[cut] == '0' && text[cut-1] == '-' { // 1e-03
		text = text[:cut] + text[cut+1:]
	}
	f := profile(c, p, logAxis("evaluations / (n + 1)", low, high), "share solved to "+text, "budget", o)
	f.Name, f.kind, f.Caption = "data-"+text, "data", "Data profile at tolerance "+text+f.Caption
	return f, nil
}

// inWords names a measure as the label of an axis should.
func inWords(m report.Measure) string {
	words := map[string]string{
		"cpu_seconds": "processor time (s)", "wall_seconds": "elapsed time (s)",
		"f_evals": "function evaluations", "g_evals": "gradient evaluations", "h_evals": "Hessian evaluations",
	}
	return cmp.Or(words[m.Name], m.Name)
}

func span(p *report.Profile) (low, high float64) {
	low = math.Inf(1)
	for _, curve := range p.Curves {
		if steps := curve.Steps(); len(steps) > 0 {
			low, high = min(low, steps[0].X), max(high, steps[len(steps)-1].X)
		}
	}
	return low, high
}

func profile(c *report.Comparison, p *report.Profile, x axis, share, column string, o Options) *Figure {
	if o.Style.Base2 {
		x.ticks = powerTicks(2)
	}
	panel := newPanel(x, linearAxis(share, 0, 1.01, 0.2))
	f := &Figure{panels: []*chart{panel}, points: [][]string{{"solver", column, "share", "low", "high"}}}
	f.Caption = fmt.Sprintf(" on %s of %s.", display.Plural(len(p.Instances), "instance"), display.Plural(problems(c, p), "problem"))
	banded := !o.NoBands && len(p.Curves) <= MostBands && c.Sample.Size > 1
	if banded {
		f.Caption += " Bands are pointwise 95% intervals from resampling whole " + c.Sample.Units() + "."
	}
	var lines []mark
	for _, standing := range c.Standings() {
		k := slices.IndexFunc(p.Curves, func(curve report.Curve) bool { return curve.Solver == standing.Solver })
		if k < 0 {
			continue
		}
		steps, name, look := p.Curves[k].Steps(), c.Solvers[standing.Solver], o.look(c, standing.Solver)
		for _, s := range steps {
			f.points = append(f.points, []string{rows.TextCell(name), rows.Exact(s.X), rows.Exact(s.Share), rows.Exact(s.Low), rows.Exact(s.High)})
		}
		if banded {
			back, tint := stairs(steps, x, func(s report.Step) float64 { return s.Low }), look.Colour
			slices.Reverse(back)
			tint.A = 0x1c
			panel.add(area(append(stairs(steps, x, func(s report.Step) float64 { return s.High }), back...), tint))
		}
		key := o.key(c, standing.Solver, len(p.Curves))
		curve := key.curve(stairs(steps, x, func(s report.Step) float64 { return s.Share }), x, c.IndexInResults(standing.Solver))
		f.legend, lines = append(f.legend, key), append(curve, lines...) // the leader lies on top
	}
	panel.add(lines...)
	return f
}

func problems(c *report.Comparison, p *report.Profile) int {
	if len(p.Instances) == len(c.Instances) {
		return c.Problems
	}
	names := map[string]bool{}
	for _, i := range p.Instances {
		names[c.Instances[i].Problem] = true
	}
	return len(names)
}

// stairs returns the corners of a step function, from one end of the axis to the other.
func stairs(steps []report.Step, x axis, height func(report.Step) float64) []point {
	corners := []point{{x.min, 0}}
	for _, s := range steps {
		switch at := math.Log10(s.X); {
		case at <= x.min:
			corners[0].y = height(s)
		case at <= x.max:
			corners = append(corners, point{at, corners[len(corners)-1].y}, point{at, height(s)})
		}
	}
	return append(corners, point{x.max, corners[len(corners)-1].y})
}

// BySize draws the median cost against n. It returns nil if no solver has one at two sizes.
func BySize(c *report.Comparison, o Options) *Figure {
	sizes := c.BySize()
	f := &Figure{Name: "size", kind: "size", points: [][]string{{"solver", "n", "instances", "median"}}}
	f.Caption = "Median " + c.Measure.Name + " against the size asked for, on the problems run at several sizes. A point is missing where fewer than half were solved."
	var layers []mark
	low, high, drawn := math.Inf(1), 0.0, false
	for _, standing := range c.Standings() {
		if standing.Place == 0 {
			continue
		}
		s, finite := standing.Solver, 0
		var points []point
		for _, size := range sizes {
			median := size.Medians[s]
			points = append(points, point{math.Log10(float64(size.N)), math.Log10(median)})
			f.points = append(f.points, []string{rows.TextCell(c.Solvers[s]), strconv.FormatInt(size.N, 10), strconv.Itoa(size.Instances), rows.Exact(median)})
			if !math.IsInf(median, 1) {
				low, high, finite = min(low, median), max(high, median), finite+1
			}
		}
		key := o.key(c, s, len(c.Solvers))
		f.legend, layers, drawn = append(f.legend, key), append(key.series(points), layers...), drawn || finite > 1
	}
	if !drawn {
		return nil
	}
	room := math.Sqrt(max(1, 2*low/high)) // centres a narrow range
	panel := newPanel(sizeAxis(sizes), logAxis("median "+inWords(c.Measure), low/room, high*room))
	panel.add(layers...)
	f.panels = []*chart{panel}
	return f
}

// sizeAxis has its ticks at the sizes themselves, if there is room for them all.
func sizeAxis(sizes []report.SizeCosts) axis {
	x := logAxis("n", float64(sizes[0].N), float64(sizes[len(sizes)-1].N))
	var ticks plot.ConstantTicks
	for k, size := range sizes {
		at := math.Log10(float64(size.N))
		if k > 0 && at-ticks[k-1].Value < (x.max-x.min)/9 {
			return x
		}
		ticks = append(ticks, plot.Tick{Value: at, Label: display.Count(size.N)})
	}
	x.ticks = ticks
	return x
}
