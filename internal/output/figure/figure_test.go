package figure

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/problem"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
)

var notANumber = regexp.MustCompile(`NaN|Inf`)

func checkDrawn(t *testing.T, name string, f *Figure) {
	t.Helper()
	for _, format := range []string{"svg", "pdf", "tex"} {
		var out strings.Builder
		if err := f.Write(&out, format); err != nil || format != "pdf" && (notANumber.MatchString(out.String()) || out.Len() > 400e3) {
			t.Errorf("%s as %s: %d bytes, %q, %v", name, format, out.Len(), notANumber.FindString(out.String()), err)
		}
	}
}

func TestDegenerateProfilesAreDrawn(t *testing.T) {
	for name, costs := range map[string][2]float64{"tied": {3, 3}, "unsolved": {math.Inf(1), math.Inf(1)}, "vast": {1e-300, 1e300}} {
		var results report.Results
		for k := range 4 {
			run := report.Run{
				Instance: report.Instance{Problem: "p", N: int64(1 + k/2)}, Solver: strings.Repeat("long ", 99) + fmt.Sprint(k%2),
				Status: report.Converged, Figures: map[string]float64{"cost": costs[k%2]}, History: []report.Progress{{Evaluations: 1, F: 0}},
			}
			if err := results.Add(run); err != nil {
				t.Fatal(err)
			}
		}
		c, err := results.Compare(report.Options{})
		if err != nil {
			t.Fatal(err)
		}
		data, err := Data(c, 0.1, Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range []*Figure{Performance(c, Options{}), Performance(c, Options{MaxRatio: 1.01}), data, BySize(c, Options{}), LogRatio(c, 0, 1, Options{}), Convergence(c, 0, Options{})} {
			if f != nil {
				checkDrawn(t, name, f)
			}
		}
		if l := layOut(data.legend, newLayout(data.Style), true); l.width() > usualWidth || l.keys[0].label == l.keys[1].label {
			t.Errorf("the legend is %v wide, with %q", l.width(), l.keys[0].label)
		}
	}
}

func TestDegenerateRunsAreDrawn(t *testing.T) {
	bowl := problem.Func(2, func(x []float64) float64 { return math.Log(x[0]) + x[1]*x[1] }, func(_, _ []float64) {})
	for name, route := range map[string][][]float64{
		"at the answer": {{0, 0}}, "along one axis": {{1, 5}, {2, 5}}, "runaway": {{1, 1}, {1e140, 2}, {1e308, 3}, {math.Inf(1), 4}},
		"not a number": {{math.NaN(), 0}}, "tiny steps": {{1, 1}, {1 + 1e-15, 1}}, "outside the domain": {{-5, 1}, {-6, 2}},
	} {
		detail := &pb.Detail{}
		for k, x := range route {
			detail.Trace = append(detail.Trace, &pb.Iterate{Iteration: int64(k), X: x, F: -x[0], GradientNorm: math.Abs(x[0])})
		}
		f, err := Run(&pb.Row{Result: &pb.Result{Detail: detail}}, bowl)
		if err != nil {
			t.Fatal(err)
		}
		checkDrawn(t, name, f)
	}
}

func TestContoursLieOnTheLevelSet(t *testing.T) {
	side := axis{min: -2, max: 2}
	pieces, length := sample(side, side, func(x []float64) float64 { return x[0]*x[0] + 4*x[1]*x[1] }).contour(1), 0.0
	for k := 0; k < len(pieces); k += 3 {
		a, b := pieces[k], pieces[k+1]
		if length += math.Hypot(a.x-b.x, a.y-b.y); math.Abs(a.x*a.x+4*a.y*a.y-1) > 1e-3 {
			t.Fatalf("%v is off the ellipse", a)
		}
	}
	if perimeter := 4.8442; math.Abs(length-perimeter) > 0.01 {
		t.Errorf("the contour is %v long, want %v", length, perimeter)
	}
}

func TestTicks(t *testing.T) {
	for want, a := range map[string]axis{
		"1 2 3 5 10 20 30": logAxis("", 1, 30),
		"10^−12 10^−10 10^−8 10^−6 10^−4 10^−2 10^0": logAxis("", 1e-12, 1),
		"−1 −0.5 0 0.5 1": linearAxis("", -1.1, 1.2, 0),
	} {
		var labels []string
		for _, tick := range a.ticks.Ticks(a.min, a.max) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestRunsAreOverlaid(t *testing.T) {
	row := func(solver string, values ...float64) *pb.Row {
		detail := &pb.Detail{}
		for k, f := range values {
			detail.Trace = append(detail.Trace, &pb.Iterate{Iteration: int64(k), FEvals: int64(k + 1), F: f, GradientNorm: f})
		}
		return &pb.Row{Solver: solver, Result: &pb.Result{F: 1, Detail: detail}}
	}
	f, err := Runs([]*pb.Row{row("first", 9, 3, 1), row("skipped"), row("second", 9, 1)}, nil)
	if err != nil || len(f.panels) != 2 || len(f.legend) != 2 || len(f.points) != 6 || f.points[5][0] != "second" {
		t.Fatalf("got %+v, %v", f, err)
	}
	if _, err := Runs([]*pb.Row{row("a"), row("b")}, nil); err == nil {
		t.Error("runs without iterates were drawn")
	}
}
