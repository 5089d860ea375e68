package coordinator

import (
	"cmp"
	"context"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/schedule"
	"github.com/optsweep/optsweep/store"
)

func TestManyFailuresStreamPastAStuckWatcher(t *testing.T) {
	s := serve(t)
	id := s.submit(&pb.SubmitRequest{Sweep: grid(5000, "a")})
	for _, err := range s.Watch(s.ctx, &pb.WatchRequest{Id: id}) {
		check(t, err)
		s.addWorker(func(context.Context, *pb.Task, *pb.Problem) *pb.Result {
			return &pb.Result{Status: pb.Status_STATUS_ERROR, Message: strings.Repeat("not UTF-8: \xff", 100)}
		})
		other, err := client.Dial(filepath.Join(s.dir, "client.access"))
		check(t, err)
		defer other.Close()
		if info, _ := (&server{Client: other, t: t, ctx: s.ctx}).finish(id); info.ErrorRows != 5000 {
			t.Errorf("got %v", info)
		}
		break
	}
}

func TestBigProblemsAndResults(t *testing.T) {
	const n = 1_000_000
	s := serve(t)
	big := grid(3, "a")
	entry := big.Problems[0]
	q := &pb.Quadratic{RowStart: []int64{0}, Rhs: make([]float64, n)}
	for i := range int64(n) {
		q.RowStart, q.Columns, q.Values = append(q.RowStart, i+1), append(q.Columns, i), append(q.Values, float64(i+1))
	}
	entry.Dimensions, entry.Problem.Quadratic = []int64{n}, q
	s.addWorker(func(_ context.Context, task *pb.Task, problem *pb.Problem) *pb.Result {
		result := outcome(task, pb.Status_STATUS_STALLED)
		result.Detail.X = problem.Quadratic.Values
		return result
	})
	_, rows := s.finish(s.submit(&pb.SubmitRequest{Sweep: big}))
	for _, row := range rows {
		if x := row.Result.Detail.X; len(x) != n || x[n-1] != n {
			t.Errorf("row %d has %d coordinates", row.Index, len(x))
		}
	}
}

func TestWorkerAlwaysHoldsTheProblemsItNeedsAndFewOthers(t *testing.T) {
	const size = problemCacheBytes / 3
	data := map[string]*pb.Array{"y": {Values: make([]float64, size/8)}}
	var grants []schedule.Grant[*work]
	for _, id := range "aabacdaeeabcdea" {
		grants = append(grants, schedule.Grant[*work]{Payload: &work{task: &pb.Task{ProblemId: []byte{byte(id)}}, problem: &pb.Problem{Data: data}}})
	}
	known, held := newKnowledge(nil), map[string]bool{}
	for len(grants) > 0 {
		m := known.pack(grants)
		grants = grants[len(m.Leases):]
		if m.Forget {
			clear(held)
		}
		for _, p := range m.Problems {
			if held[string(p.Id)] {
				t.Errorf("problem %s was sent again", p.Id)
			}
			held[string(p.Id)] = true
		}
		for _, l := range m.Leases {
			if !held[string(l.Task.ProblemId)] || len(held) > 4 {
				t.Errorf("a task of problem %s reached a worker that holds %v", l.Task.ProblemId, held)
			}
		}
	}
}

func TestWorkerAlwaysHoldsTheSolversItNeeds(t *testing.T) {
	solvers := make([]*pb.Solver, maxKnownSolvers+10)
	var grants []schedule.Grant[*work]
	for i := range 3 * len(solvers) {
		k := i / 2 % len(solvers)
		solvers[k] = cmp.Or(solvers[k], &pb.Solver{})
		grants = append(grants, schedule.Grant[*work]{Payload: &work{task: &pb.Task{}, solver: solvers[k]}})
	}
	var held []*pb.Solver
	for known := newKnowledge(nil); len(grants) > 0; {
		m := known.pack(grants)
		if m.Forget {
			held = nil
		}
		held = append(held, m.Solvers...)
		for i, l := range m.Leases {
			if held[l.Solver] != grants[i].Payload.solver || len(held) > maxKnownSolvers {
				t.Fatalf("a lease names solver %d of %d, which is not its own", l.Solver, len(held))
			}
		}
		grants = grants[len(m.Leases):]
	}
}

func TestMillionRowsExpandLazilyAndCostliestFirst(t *testing.T) {
	definition := grid(500_000, "cheap", "costly")
	definition.Solvers[0].Method = "cg"
	definition.Problems[0].Dimensions = []int64{20_000}
	definition.Problems[0].Problem = &pb.Problem{Minimize: "sum(i=1..n, x[i]^2)", Start: &pb.Point{Repeat: []float64{1}}}
	plan, err := plan.New(definition)
	check(t, err)
	st, err := store.Open(t.TempDir())
	check(t, err)
	defer st.Close()
	info, err := st.Create(definition, &pb.SweepInfo{TotalRows: int64(plan.Len())})
	check(t, err)
	l, j := newLedger(Config{Store: st, Counts: &Counts{}}), newJob(info.Id, plan, 0)
	h := newHub(Config{Lease: DefaultLease, Counts: &Counts{}}, l, nil)
	l.submit(j)
	check(t, l.round(h))
	if got := h.scheduler.Len(); got != expandStep {
		t.Errorf("the first round scheduled %d tasks", got)
	}
	for l.ahead.expandable(j) {
		check(t, l.round(h))
	}
	if got := h.scheduler.Len(); got != maxAhead+leastAhead || len(j.cursors) != 2 || j.cursors[1].waiting != maxAhead {
		t.Errorf("%d tasks are scheduled, of which %d are costly", got, j.cursors[1].waiting)
	}
}

func TestSweepPastALimitIsRefusedAndLeavesNoTrace(t *testing.T) {
	s := serve(t)
	refused := map[string]*pb.Sweep{"10,000,000": grid(5_000_001, "a", "b")}
	if !testing.Short() {
		refused["256 MiB"] = grid(1, "a")
		refused["256 MiB"].Source = strings.Repeat("#", plan.MaxBytes)
	}
	for want, definition := range refused {
		_, err := s.Submit(s.ctx, &pb.SubmitRequest{Sweep: definition})
		if status.Code(err) != codes.InvalidArgument || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want the limit %s", err, want)
		}
	}
	if sweeps, err := s.Sweeps(s.ctx); err != nil || len(sweeps) > 0 {
		t.Errorf("the sweeps are %v, %v", sweeps, err)
	}
}

func TestTwoHundredWorkersAllGetWork(t *testing.T) {
	const workers = 200
	s := serve(t)
	var started sync.WaitGroup
	started.Add(workers)
	for range workers {
		arrive := sync.OnceFunc(started.Done)
		s.addWorker(func(ctx context.Context, task *pb.Task, problem *pb.Problem) *pb.Result {
			arrive()
			started.Wait()
			return converge(ctx, task, problem)
		})
	}
	s.finish(s.submit(&pb.SubmitRequest{Sweep: grid(10*workers, "a")}))
	s.wantRuns(10 * workers)
}
