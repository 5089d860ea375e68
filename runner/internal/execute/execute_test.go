package execute

import (
	"context"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/task"
)

const valley = "sum(i=1..n-1, 100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2)"

func newTask(objective string, n int64, method string, record ...string) (*optsweepv1.Task, *optsweepv1.Problem) {
	task := &optsweepv1.Task{
		Id: []byte("task"), ProblemId: []byte(objective), N: n,
		Solver: &optsweepv1.Solver{Method: method}, Stop: &optsweepv1.Stop{}, Record: record,
	}
	return task, &optsweepv1.Problem{Minimize: objective, Start: &optsweepv1.Point{Repeat: []float64{-1.2, 1}}}
}

func checkEnding(t *testing.T, r *optsweepv1.Result, status optsweepv1.Status, message string) {
	t.Helper()
	if r.Status != status || !strings.Contains(r.Message, message) {
		t.Errorf("%v: %s; want %v with %q", r.Status, r.Message, status, message)
	}
	if string(r.TaskId) != "task" || r.Provenance.GetVersion() == "" || r.Provenance.GetProcessor() == "" || r.Provenance.GetSimd() == "" {
		t.Errorf("the result has the id %q and the provenance %v", r.TaskId, r.Provenance)
	}
	if _, err := proto.Marshal(r); err != nil {
		t.Error(err)
	}
}

func TestResultIsTheKernelsOwn(t *testing.T) {
	task, p := newTask(valley, 2, "lbfgs")
	got := New(Config{Worker: "w1"}).Run(t.Context(), task, p)
	checkEnding(t, got, optsweepv1.Status_STATUS_CONVERGED, "")

	built, err := (&problem.Definition{Minimize: valley, Start: problem.Point{Repeat: []float64{0}}}).Build(2)
	if err != nil {
		t.Fatal(err)
	}
	solver, _ := minimize.New("lbfgs", nil)
	want, _ := solver.Solve(t.Context(), built, []float64{-1.2, 1}, minimize.Settings{})
	if got.F != want.F || got.GradientNorm != want.GradientNorm || !slices.Equal(got.Detail.X, want.X) ||
		int(got.Iterations) != want.Iterations || int(got.FEvals) != want.FEvals || int(got.GEvals) != want.GEvals ||
		len(got.Detail.HistoryF) != len(want.History) || got.Provenance.Worker != "w1" {
		t.Errorf("got %v, want %+v", got, want)
	}
}

func TestEveryStatusHasItsValueInTheProto(t *testing.T) {
	for i, status := range []minimize.Status{
		minimize.Converged, minimize.IterationLimit, minimize.EvaluationLimit, minimize.TimeLimit, minimize.Stalled,
		minimize.LineSearchFailed, minimize.Breakdown, minimize.NonFinite, minimize.Unbounded, minimize.Skipped,
	} {
		if got := resultMessage(&minimize.Result{Status: status}, minimize.Method{}, nil).Status; int(got) != i+1 {
			t.Errorf("%s became %v", status, got)
		}
	}
}

func TestRecordChoosesTheDetail(t *testing.T) {
	for _, test := range []struct {
		n      int64
		record string
		want   [4]bool // x, multipliers, trace, diagnostics
	}{
		{100, "", [4]bool{true}}, {101, "", [4]bool{}}, {101, "x", [4]bool{true}},
		{101, "multipliers", [4]bool{1: true}}, {101, "trace", [4]bool{2: true}}, {101, "diagnostics", [4]bool{3: true}},
	} {
		task, p := newTask("sum(i=1..n, x[i]^2)", test.n, "sqp", strings.Fields(test.record)...)
		p.SubjectTo = []string{"x[1] + x[2] = 1"}
		d := New(Config{}).Run(t.Context(), task, p).GetDetail()
		if got := [4]bool{d.GetX() != nil, d.GetMultipliers() != nil, d.GetTrace() != nil, d.GetDiagnostics() != nil}; got != test.want {
			t.Errorf("n = %d, record %q: kept %v, want %v", test.n, test.record, got, test.want)
		}
	}
}

func TestOnlyMethodsThatUpdateCountSkippedUpdates(t *testing.T) {
	for method, want := range map[string]bool{"lbfgs": true, "cg": false} {
		task, p := newTask(valley, 2, method)
		if _, got := New(Config{}).Run(t.Context(), task, p).Counters["skipped_updates"]; got != want {
			t.Errorf("%s has the counter: %v", method, got)
		}
	}
}

func TestTheCacheNeverChangesAResult(t *testing.T) {
	shared := New(Config{})
	for i, test := range []struct {
		objective string
		n         int64
		cached    bool
	}{{valley, 4, false}, {valley, 4, true}, {valley, 6, false}, {"sum(i=1..n, x[i]^4)", 6, false}} {
		task, p := newTask(test.objective, test.n, "cg")
		before := shared.last
		got, want := shared.Run(t.Context(), task, p), New(Config{}).Run(t.Context(), task, p)
		if !proto.Equal(got.Detail, want.Detail) || (got.WallSeconds < longRunSeconds && before != nil && (shared.last == before) != test.cached) {
			t.Errorf("task %d, from the cache: %v; got %v, want %v", i, shared.last == before, got, want)
		}
	}
}

func TestRandomMethodsFollowTheSeedAndNothingElse(t *testing.T) {
	run := func(seed uint64, record ...string) float64 {
		task, p := newTask(valley, 4, "random-direction", record...)
		task.Seed, task.Stop.Iterations, task.Id = seed, new(int64(20)), []byte(strings.Join(record, ""))
		return New(Config{}).Run(t.Context(), task, p).F
	}
	if plain, traced, other := run(1), run(1, task.RecordTrace), run(2); plain != traced || plain == other {
		t.Errorf("f = %v, with a trace %v, and with another seed %v", plain, traced, other)
	}
}

func TestEveryNaNHasTheSameBits(t *testing.T) {
	odd := math.Float64frombits(0xfff8000000000abc)
	r := resultMessage(&minimize.Result{
		F: odd, GradientNorm: odd, ConstraintNorm: odd, X: []float64{odd}, Multipliers: []float64{odd},
		Counters: map[string]float64{"shift": odd}, History: []minimize.Progress{{F: odd}},
		Trace:       []minimize.Iterate{{F: odd, GradientNorm: odd, ConstraintNorm: odd, Step: odd, StepNorm: odd, Cosine: odd, X: []float64{odd}}},
		Diagnostics: &minimize.Diagnostics{MinCosine: odd, ZoutendijkSum: odd, Rate: odd, Order: odd, MinEigenvalue: odd, MaxEigenvalue: odd},
	}, minimize.Method{}, []string{task.RecordMultipliers})
	wire, err := proto.Marshal(r)
	if got := strings.Count(string(wire), "\x01\x00\x00\x00\x00\x00\xf8\x7f"); err != nil || got != 20 {
		t.Errorf("%d of the 20 NaNs are canonical: %v", got, err)
	}
}

func TestFailuresBecomeResults(t *testing.T) {
	e := New(Config{MemoryLimit: 1e6})
	task, p := newTask("x[1] +", 2, "lbfgs")
	checkEnding(t, e.Run(t.Context(), task, p), optsweepv1.Status_STATUS_ERROR, "minimize")
	checkEnding(t, e.Run(t.Context(), task, nil), optsweepv1.Status_STATUS_ERROR, "missing")
	task, p = newTask(valley, 2, "lbgfs")
	checkEnding(t, e.Run(t.Context(), task, p), optsweepv1.Status_STATUS_ERROR, "unknown method")

	task, p = newTask(valley, 2, "lbfgs")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	checkEnding(t, e.Run(cancelled, task, p), optsweepv1.Status_STATUS_ERROR, "canceled")
	task.Stop.Time = durationpb.New(0)
	checkEnding(t, e.Run(t.Context(), task, p), optsweepv1.Status_STATUS_TIME_LIMIT, "")
}

func TestATaskTooLargeIsSkippedBeforeAnythingIsAllocated(t *testing.T) {
	task, p := newTask(valley, problem.MaxN, "lbfgs")
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	r := New(Config{}).Run(t.Context(), task, p)
	runtime.ReadMemStats(&after)
	checkEnding(t, r, optsweepv1.Status_STATUS_SKIPPED, "past the memory limit of 4000 MB")
	if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 10e6 || !math.IsNaN(r.F) {
		t.Errorf("allocated %d bytes, and f = %v", bytes, r.F)
	}
}

func TestALargeRunLeavesNothingBehind(t *testing.T) {
	e := New(Config{})
	task, p := newTask(valley, 200_000, "lbfgs")
	task.Stop.Iterations = new(int64(2))
	checkEnding(t, e.Run(t.Context(), task, p), optsweepv1.Status_STATUS_ITERATION_LIMIT, "")
	var after runtime.MemStats
	if runtime.ReadMemStats(&after); after.HeapAlloc > 10e6 {
		t.Errorf("%d bytes are still in use", after.HeapAlloc)
	}
	runtime.KeepAlive(e)
}

// interrupted calls before ahead of every evaluation.
type interrupted struct {
	problem.Problem
	before func()
}

func (p interrupted) Value(x []float64) float64 {
	p.before()
	return p.Problem.Value(x)
}

func runInterrupted(t *testing.T, e *Executor, task *optsweepv1.Task, p *optsweepv1.Problem, before func()) *optsweepv1.Result {
	t.Helper()
	if err := e.compile(task, p); err != nil {
		t.Fatal(err)
	}
	e.last.problem = interrupted{e.last.problem, before}
	return e.Run(t.Context(), task, p)
}

func TestAPanicIsAnErrorAndTheNextTaskRuns(t *testing.T) {
	e := New(Config{})
	task, p := newTask(valley, 2, "lbfgs")
	r := runInterrupted(t, e, task, p, func() { panic("bad byte \xff") })
	checkEnding(t, r, optsweepv1.Status_STATUS_ERROR, "panic in execute.TestAPanicIsAnErrorAndTheNextTaskRuns")
	checkEnding(t, e.Run(t.Context(), task, p), optsweepv1.Status_STATUS_CONVERGED, "")
}

func TestWaitingIsElapsedTimeButNotProcessorTime(t *testing.T) {
	task, p := newTask(valley, 2, "lbfgs")
	task.Stop.Time = durationpb.New(100 * time.Millisecond)
	r := runInterrupted(t, New(Config{}), task, p, func() { time.Sleep(40 * time.Millisecond) })
	checkEnding(t, r, optsweepv1.Status_STATUS_TIME_LIMIT, "")
	if r.WallSeconds < 0.04 || r.CpuSeconds > r.WallSeconds/2 {
		t.Errorf("%v s of processor in %v s", r.CpuSeconds, r.WallSeconds)
	}
}
