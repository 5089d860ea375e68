package execute

import (
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/optsweep/optsweep/kernels/minimize"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

func TestTimingsChangeOnlyTheTimes(t *testing.T) {
	for _, method := range []string{"lbfgs", "random-direction", "sqp"} {
		task, p := newTask(valley, 2, method, "trace")
		task.Stop.Iterations = new(int64(20))
		want := New(Config{}).Run(t.Context(), task, p)
		task.Timings = 5
		got := New(Config{}).Run(t.Context(), task, p)
		var walls []float64
		for _, s := range got.Detail.Timings {
			if walls = append(walls, s.WallSeconds); s.WallSeconds*float64(s.Solves) < 0.999*shortestSample() {
				t.Errorf("%s: the sample %v is too short for the clock", method, s)
			}
		}
		if slices.Sort(walls); len(walls) != 5 || got.WallSeconds != walls[2] || want.Detail.Timings != nil {
			t.Fatalf("%s: the time is %v, from %v", method, got.WallSeconds, walls)
		}
		got.CpuSeconds, got.WallSeconds, got.Detail.Timings = want.CpuSeconds, want.WallSeconds, nil
		if !proto.Equal(got, want) {
			t.Errorf("got  %v\nwant %v", got, want)
		}
	}
}

func TestSamples(t *testing.T) {
	const short = 1e-6
	for name, c := range map[string]struct {
		seconds []float64 // of each solve, the last repeated
		median  float64
		solves  func(total int) bool
	}{
		"long solves are made once each":   {[]float64{9, 1, 2, 4}, 3, func(total int) bool { return total == 4 }},
		"a short first solve is a warm-up": {[]float64{100 * short, short}, short, func(total int) bool { return float64(total)*short > 4*shortestSample() }},
	} {
		total := 0
		solve := func(solves int64) (_ minimize.Result, s sample, _ error) {
			for range solves {
				seconds := c.seconds[min(total, len(c.seconds)-1)]
				total, s = total+1, s.plus(sample{solves: 1, cpu: seconds / 2, wall: seconds})
			}
			return minimize.Result{}, s, nil
		}
		_, first, _ := solve(1)
		samples, _ := takeSamples(4, first, solve)
		var r optsweepv1.Result
		if setTimes(&r, samples); float32(r.WallSeconds) != float32(c.median) || r.CpuSeconds != r.WallSeconds/2 || !c.solves(total) {
			t.Errorf("%s: %v after %d solves", name, &r, total)
		}
	}
}

func TestTimeLimitIsNotMetAgain(t *testing.T) {
	task, p := newTask(valley, 2, "lbfgs")
	task.Timings, task.Stop.Time = 1000, durationpb.New(0)
	got := New(Config{}).Run(t.Context(), task, p)
	if checkEnding(t, got, optsweepv1.Status_STATUS_TIME_LIMIT, ""); got.Detail.Timings != nil {
		t.Errorf("it was timed %d times", len(got.Detail.Timings))
	}
}

func TestTaskCannotRunWhatTheWorkerLacks(t *testing.T) {
	task, p := newTask(valley, 2, "lbfgs")
	run := func() *optsweepv1.Result { return New(Config{}).Run(t.Context(), task, p) }
	p.Minimize, p.Registered = "", "wood"
	checkEnding(t, run(), optsweepv1.Status_STATUS_ERROR, `not registered a problem "wood"`)
	p.Minimize, p.Registered, task.Solver = valley, "", &optsweepv1.Solver{Registered: "lbfgs"}
	checkEnding(t, run(), optsweepv1.Status_STATUS_ERROR, `not registered a method "lbfgs"`)
	task.Solver = &optsweepv1.Solver{Program: "true"}
	checkEnding(t, run(), optsweepv1.Status_STATUS_ERROR, `allowed no program "true"`)
}
