package minimize_test

import (
	"cmp"
	"context"
	"errors"
	"math/bits"
	"runtime"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

// cube is a nonlinear problem on a grid of 20³ points, whose factor is much larger than its Hessian.
var cube = problem.Definition{
	Minimize: "sum(i=1..n-400, (x[i]-x[i+1])^2 + (x[i]-x[i+20])^2 + (x[i]-x[i+400])^2) + sum(i=1..n, x[i]^4 - x[i])",
	Start:    problem.Point{Repeat: []float64{0.5, 1}},
}

func withDenseRows(rows string) problem.Definition {
	return problem.Definition{
		Minimize: "sum(i=1..n, (x[i]-1)^2)", SubjectTo: []string{"for k=1.." + rows + ": sum(i=1..n, sin(k*i)*x[i]) = 1"},
		Start: problem.Point{Repeat: []float64{0}},
	}
}

func solveLarge(ctx context.Context, t *testing.T, method string, d problem.Definition, n int, settings minimize.Settings) (minimize.Result, error) {
	t.Helper()
	p, err := d.Build(n)
	start, startErr := d.StartAt(n, problem.Start{})
	solver, solverErr := minimize.New(method, nil)
	if err := errors.Join(err, startErr, solverErr); err != nil {
		t.Fatal(err)
	}
	return solver.Solve(ctx, p, start, settings)
}

func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// looks is a context that calls look whenever a run asks whether to go on.
type looks struct {
	context.Context
	look func() error
}

func (l looks) Err() error { return l.look() }

func TestRunsHoldAboutWhatTheyReserve(t *testing.T) {
	const slack = 3 << 20 // for the compiled problem
	full := problem.Definition{Minimize: "sum(i=1..n, x[i]^2)^2 + sum(i=1..n, (x[i]-1)^2)", Start: cube.Start}
	boxed := cube
	boxed.Lower = problem.Point{Repeat: []float64{0.45}}
	chain := problem.Definition{Residuals: []string{"for i=1..n-1: x[i+1] - x[i]^2", "for i=1..n: x[i] - 2"}, Start: cube.Start}
	fit := problem.Definition{Residuals: []string{"for k=1..5000: sum(i=1..n, sin(k*x[i]/i)) - 1"}, Start: cube.Start}
	for _, c := range []struct {
		method string
		d      problem.Definition
		n      int
	}{
		{"newton", cube, 8000}, {"newton", full, 1000}, {"levenberg-marquardt", cube, 8000}, {"lbfgs", cube, 100_000},
		{"qnr2", withDenseRows("100"), 1000}, {"sqp", withDenseRows("100"), 600},
		{"lbfgsb", boxed, 100_000}, {"least-squares", chain, 50_000}, {"least-squares", fit, 100},
		{"interior-point", cube, 8000}, {"interior-point", withDenseRows("100"), 2000},
	} {
		var reserved, mostHeld int64
		before, count := liveBytes(), uint(0)
		compare := func() {
			held := liveBytes() - before
			if mostHeld = max(mostHeld, held); held > reserved+slack {
				t.Errorf("%s at n = %d holds %d bytes, and has reserved %d", c.method, c.n, held, reserved)
			}
		}
		ctx := looks{t.Context(), func() error {
			if count++; bits.OnesCount(count) == 1 {
				compare()
			}
			return nil
		}}
		settings := minimize.Settings{Stop: minimize.Stop{Iterations: new(2)}, Reserve: func(bytes int64) error {
			compare()
			reserved = bytes
			return nil
		}}
		r, err := solveLarge(ctx, t, c.method, c.d, c.n, settings)
		if err != nil || r.Status == minimize.Skipped || reserved > 3*mostHeld {
			t.Errorf("%s at n = %d held %d bytes of %d, and ended with %s (%v)", c.method, c.n, mostHeld, reserved, r.Message, err)
		}
	}
}

func TestEveryRefusalOfMemoryAbandonsTheRun(t *testing.T) {
	refusal := errors.New("no room")
	for allowed := 0; ; allowed++ {
		calls := 0
		settings := minimize.Settings{Diagnostics: true, Reserve: func(int64) error {
			if calls++; calls > allowed {
				return refusal
			}
			return nil
		}}
		_, err := solveLarge(t.Context(), t, "newton", cube, 500, settings)
		if calls <= allowed { // which includes the calls for the diagnostics
			if err != nil || allowed < 5 {
				t.Errorf("after %d calls: %v", calls, err)
			}
			return
		}
		if !errors.Is(err, refusal) {
			t.Fatalf("refusing call %d gives %v", calls, err)
		}
	}
}

func TestJacobianPastTheLimitIsNeverBuilt(t *testing.T) {
	for _, method := range []string{"qnr2", "interior-point"} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		evaluating := looks{t.Context(), func() error { return errors.New("it began to evaluate") }}
		r, err := solveLarge(evaluating, t, method, withDenseRows("1500"), 100_000, minimize.Settings{MemoryLimit: 100e6})
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; err != nil || !strings.Contains(r.Message, "the Jacobian needs 3600 MB") || taken > 100e6 {
			t.Errorf("%s: %s after taking %d bytes (%v)", method, r.Message, taken, err)
		}
	}
}

func TestTimeLimitReachesTheSetUp(t *testing.T) {
	for method, d := range map[string]problem.Definition{"newton": cube, "qnr2": withDenseRows("20")} {
		var first, last int64
		settings := minimize.Settings{MemoryLimit: 1 << 40, Reserve: func(bytes int64) error {
			first, last = cmp.Or(first, bytes), bytes
			return nil
		}}
		late := looks{t.Context(), func() error { return context.DeadlineExceeded }}
		r, err := solveLarge(late, t, method, d, 100_000, settings)
		if err != nil || r.Status != minimize.TimeLimit || last > 10*first {
			t.Errorf("%s went on from %d bytes to %d, and ended with %s (%v)", method, first, last, r.Message, err)
		}
	}
}

func TestEveryMethodThatOutgrowsItsEstimateSaysSo(t *testing.T) {
	const n = 450
	outgrown := 0
	for _, method := range minimize.Methods() {
		solver, err := minimize.New(method.Name, nil)
		if err != nil || method.Run != nil {
			continue
		}
		var first, last int64
		settings := minimize.Settings{Stop: minimize.Stop{Iterations: new(0)}, Reserve: func(bytes int64) error {
			first, last = cmp.Or(first, bytes), bytes
			return nil
		}}
		if _, err := solveLarge(t.Context(), t, method.Name, cube, n, settings); err != nil || last <= 2*first {
			continue
		}
		if outgrown++; !solver.MemoryIsLowerBound(0) {
			t.Errorf("%s grew from %d bytes to %d", method.Name, first, last)
		}
	}
	if outgrown == 0 {
		t.Error("not even Newton's method grew")
	}
}
