package coordinator

import (
	"context"
	"fmt"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/optsweep/optsweep/kernels/minimize"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/worker"
	"github.com/optsweep/optsweep/store"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// server is a real coordinator on loopback, with a client.
type server struct {
	*client.Client
	t           testing.TB
	ctx         context.Context
	dir         string
	lease       time.Duration
	memoryLimit int64
	counts      Counts
	stop        func()
	runs        atomic.Int64 // tasks started by the workers of addWorker
}

func newServer(t testing.TB, dir string, lease time.Duration) *server {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	s := &server{t: t, ctx: ctx, dir: dir, lease: lease}
	s.start()
	var err error
	s.Client, err = client.Dial(filepath.Join(dir, access.Client.FileName()))
	check(t, err)
	t.Cleanup(func() { s.Close(); s.stop() })
	return s
}

func serve(t testing.TB) *server { return newServer(t, t.TempDir(), DefaultLease) }

func (s *server) start() {
	st, err := store.Open(s.dir)
	check(s.t, err)
	endpoint, err := access.Options{}.Listen(s.dir, "")
	check(s.t, err)
	s.stop = s.background(func(ctx context.Context) error {
		defer st.Close()
		return Serve(ctx, Config{Store: st, Endpoint: endpoint, Lease: s.lease, Resume: true, MemoryLimit: s.memoryLimit, Counts: &s.counts})
	})
}

// background starts run, and returns a function that ends it and waits.
func (s *server) background(run func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(s.ctx)
	done := make(chan error)
	go func() { done <- run(ctx) }()
	return sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			s.t.Error(err)
		}
	})
}

func (s *server) workerAccess() (access.Access, error) {
	return access.Read(filepath.Join(s.dir, access.Worker.FileName()), access.Worker)
}

// solveFunc stands in for the kernels, so that a test decides how each task behaves.
type solveFunc func(ctx context.Context, task *pb.Task, problem *pb.Problem) *pb.Result

func (f solveFunc) Run(ctx context.Context, task *pb.Task, problem *pb.Problem) *pb.Result {
	return f(ctx, task, problem)
}

func (solveFunc) Close() error { return nil }

func outcome(task *pb.Task, status pb.Status) *pb.Result {
	return &pb.Result{Status: status, F: float64(task.Replicate), Detail: &pb.Detail{X: []float64{float64(task.Replicate)}}}
}

func converge(_ context.Context, task *pb.Task, _ *pb.Problem) *pb.Result {
	return outcome(task, pb.Status_STATUS_CONVERGED)
}

func (s *server) workerConfig(solve solveFunc) worker.Config {
	counted := solveFunc(func(ctx context.Context, task *pb.Task, problem *pb.Problem) *pb.Result {
		s.runs.Add(1)
		return solve(ctx, task, problem)
	})
	return worker.Config{
		Name: "test", Slots: 1, NumericalVersion: minimize.NumericalVersion, Access: s.workerAccess,
		NewExecutor: func() worker.Executor { return counted },
	}
}

func (s *server) addWorker(solve solveFunc) (stop func()) {
	stop = s.background(func(ctx context.Context) error { return worker.Run(ctx, s.workerConfig(solve)) })
	s.t.Cleanup(stop)
	return stop
}

// rawWorker opens a Work stream, for a test to misbehave on.
func (s *server) rawWorker(held ...*pb.HeldLease) (stream pb.WorkerService_WorkClient, hangUp func()) {
	return s.rawHello(&pb.Hello{Name: "raw", Slots: 1, NumericalVersion: minimize.NumericalVersion, Held: held})
}

func (s *server) rawHello(hello *pb.Hello) (stream pb.WorkerService_WorkClient, hangUp func()) {
	a, err := s.workerAccess()
	check(s.t, err)
	conn, err := a.Dial()
	check(s.t, err)
	hangUp = func() { conn.Close() }
	s.t.Cleanup(hangUp)
	stream, err = pb.NewWorkerServiceClient(conn).Work(s.ctx)
	check(s.t, err)
	check(s.t, stream.Send(&pb.WorkRequest{Hello: hello}))
	_, err = stream.Recv()
	check(s.t, err)
	return stream, hangUp
}

// grid returns a sweep whose tasks are the replicates 1 to count, for each label of one and the same solver.
func grid(count int64, labels ...string) *pb.Sweep {
	s := &pb.Sweep{Problems: []*pb.ProblemEntry{{
		Name: "bowl", Dimensions: []int64{1}, Starts: []*pb.Start{{Perturb: new(0.1), Count: count}},
		Problem: &pb.Problem{
			Quadratic: &pb.Quadratic{RowStart: []int64{0, 1}, Columns: []int64{0}, Values: []float64{2}, Rhs: []float64{1}},
			Start:     &pb.Point{Repeat: []float64{1}},
		},
	}}}
	for _, label := range labels {
		s.Solvers = append(s.Solvers, &pb.Solver{Name: label, Method: "lbfgs"})
	}
	return s
}

func (s *server) submit(request *pb.SubmitRequest) string {
	s.t.Helper()
	info, err := s.Submit(s.ctx, request)
	check(s.t, err)
	return info.Id
}

// until watches a sweep until it has that many rows.
func (s *server) until(id string, rows int64) {
	s.t.Helper()
	for news, err := range s.Watch(s.ctx, &pb.WatchRequest{Id: id, Content: pb.RowContent_ROW_CONTENT_NONE}) {
		if check(s.t, err); news.Sweep.DoneRows >= rows {
			return
		}
	}
	s.t.Fatalf("sweep %s ended short of %d rows", id, rows)
}

// finish watches a sweep to its end, and checks that every row came once, and with its own task's result.
func (s *server) finish(id string) (info *pb.SweepInfo, rows []*pb.Row) {
	s.t.Helper()
	for news, err := range s.Watch(s.ctx, &pb.WatchRequest{Id: id, Content: pb.RowContent_ROW_CONTENT_FULL}) {
		check(s.t, err)
		if info = news.Sweep; rows == nil {
			rows = make([]*pb.Row, info.TotalRows)
		}
		for _, row := range news.Rows {
			if rows[row.Index] != nil {
				s.t.Fatalf("row %d came twice", row.Index)
			}
			rows[row.Index] = row
		}
	}
	starts := map[string]string{}
	for i, row := range rows {
		if row == nil {
			s.t.Fatalf("row %d is missing from %v", i, info)
		}
		if row.Result.Status == pb.Status_STATUS_CONVERGED {
			f := fmt.Sprint(row.Result.F, row.Result.Detail.X[0])
			if other, seen := starts[f]; seen && other != row.Start {
				s.t.Fatalf("the starts %s and %s have the same result", other, row.Start)
			}
			starts[f] = row.Start
		}
	}
	return info, rows
}

func (s *server) wantRuns(want int64) {
	s.t.Helper()
	if got := s.runs.Swap(0); got != want {
		s.t.Errorf("%d tasks ran, want %d", got, want)
	}
}

// gate holds up the task of one replicate.
type gate struct {
	replicate              int64
	reached, open, aborted chan struct{}
}

func newGate(replicate int64) *gate {
	return &gate{replicate, make(chan struct{}, 16), make(chan struct{}), make(chan struct{}, 16)}
}

func (g *gate) before(solve solveFunc) solveFunc {
	return func(ctx context.Context, task *pb.Task, problem *pb.Problem) *pb.Result {
		if task.Replicate == g.replicate {
			g.reached <- struct{}{}
			select {
			case <-g.open:
			case <-ctx.Done():
				g.aborted <- struct{}{}
				return outcome(task, pb.Status_STATUS_ERROR)
			}
		}
		return solve(ctx, task, problem)
	}
}

func (s *server) await(event <-chan struct{}) {
	s.t.Helper()
	select {
	case <-event:
	case <-s.ctx.Done():
		s.t.Fatal("waited in vain")
	}
}
