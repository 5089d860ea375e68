package coordinator

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/worker"
)

// addNamed starts a worker that signs its results.
func (s *server) addNamed(name string, solve solveFunc, change func(*worker.Config)) (stop func()) {
	config := s.workerConfig(func(ctx context.Context, task *pb.Task, problem *pb.Problem) *pb.Result {
		result := solve(ctx, task, problem)
		result.Provenance = &pb.Provenance{Worker: name}
		return result
	})
	if config.Name = name; change != nil {
		change(&config)
	}
	stop = s.background(func(ctx context.Context) error { return worker.Run(ctx, config) })
	s.t.Cleanup(stop)
	return stop
}

func (s *server) eventually(what string, holds func() bool) {
	s.t.Helper()
	for !holds() {
		if time.Sleep(2 * time.Millisecond); s.ctx.Err() != nil {
			s.t.Fatalf("waited in vain for: %s", what)
		}
	}
}

func (s *server) blockedBy(id string, tasks int64, reason string) {
	s.t.Helper()
	s.eventually(reason, func() bool {
		info, err := s.Sweep(s.ctx, id)
		check(s.t, err)
		return slices.ContainsFunc(info.Waits, func(w *pb.Wait) bool { return w.Blocked && w.Tasks == tasks && strings.Contains(w.Reason, reason) })
	})
}

func ownMethod(count int64, version string) *pb.Sweep {
	s := grid(count, "plain")
	s.Solvers = append(s.Solvers, &pb.Solver{Name: "own", Registered: "mine", Version: version})
	return s
}

func withMethod(c *worker.Config) { c.Abilities = []string{"method:mine"} }

func TestTasksWaitForAnAbleWorkerWhileTheRestGoOn(t *testing.T) {
	s := serve(t)
	id := s.submit(&pb.SubmitRequest{Sweep: ownMethod(20, "1")})
	s.blockedBy(id, 40, "no worker is taking tasks")
	s.addNamed("stock", converge, nil)
	s.until(id, 20)
	s.blockedBy(id, 20, "no worker has method:mine")

	// A sweep that shares the tasks inherits them, and so the explanation.
	heir := s.submit(&pb.SubmitRequest{Sweep: ownMethod(20, "1")})
	s.until(heir, 20)
	_, err := s.Cancel(s.ctx, id)
	check(t, err)
	s.blockedBy(heir, 20, "no worker has method:mine")
	s.addNamed("able", converge, withMethod)
	_, rows := s.finish(heir)
	for _, row := range rows {
		if name := row.Result.Provenance.Worker; (name == "able") != (row.Solver == "own") {
			t.Errorf("%s ran on %s", row.Solver, name)
		}
	}
}

func TestLargeTaskWaitsForMemoryUnlessItIsToBeSkipped(t *testing.T) {
	s := serve(t)
	s.stop()
	s.memoryLimit = 1e9
	s.start()
	dense := grid(1, "dense")
	dense.Solvers[0].Method = "bfgs"
	dense.Problems[0].Dimensions = []int64{10, 10_000, 100_000} // 400 MB and 40 GB
	dense.Problems[0].Problem = &pb.Problem{Minimize: "sum(i=1..n, x[i]^2)", Start: &pb.Point{Repeat: []float64{1}}}
	echoLimit := func(_ context.Context, task *pb.Task, _ *pb.Problem) *pb.Result {
		return &pb.Result{Status: pb.Status_STATUS_STALLED, F: float64(task.MemoryLimitBytes)}
	}
	s.addNamed("small", echoLimit, func(c *worker.Config) { c.Memory = 100e6 })
	id := s.submit(&pb.SubmitRequest{Sweep: dense})
	s.until(id, 2)
	s.blockedBy(id, 1, "no worker has 4")
	s.addNamed("large", echoLimit, func(c *worker.Config) { c.Memory = 500e6 })
	_, rows := s.finish(id)
	for i, want := range []string{"small", "large", "small"} {
		if r := rows[i].Result; r.Provenance.Worker != want || r.F != 1e9 {
			t.Errorf("n = %d has %v", rows[i].N, r)
		}
	}
}

func TestSolverWithoutAVersionSharesNothingButResumes(t *testing.T) {
	s := serve(t)
	first, second := s.submit(&pb.SubmitRequest{Sweep: ownMethod(5, "")}), s.submit(&pb.SubmitRequest{Sweep: ownMethod(5, "")})
	stop := s.addNamed("able", converge, withMethod)
	s.finish(first)
	s.finish(second)
	s.wantRuns(5 + 2*5)
	stop()

	gate := newGate(4)
	s.addNamed("able", gate.before(converge), withMethod)
	third := s.submit(&pb.SubmitRequest{Sweep: ownMethod(5, "")})
	s.await(gate.reached)
	s.until(third, 5+3)
	s.stop()
	close(gate.open)
	s.start()
	s.eventually("the restart", func() bool { _, err := s.Sweep(s.ctx, third); return err == nil })
	if info, rows := s.finish(third); info.ReusedRows != 5 || len(rows[1].Result.TaskId) != 32 {
		t.Errorf("got %v, with the task id %x", info, rows[1].Result.TaskId)
	}
	s.wantRuns(5)
}

func TestSameWorkerRunsAndReusesWholeInstances(t *testing.T) {
	const instances = 60
	definition := grid(instances, "a", "b", "c")
	definition.SameWorker, definition.Solvers[1].Method, definition.Solvers[2].Method = true, "cg", "bfgs"
	s := serve(t)
	for i := range 3 {
		s.addNamed(fmt.Sprint("worker ", i), func(_ context.Context, task *pb.Task, _ *pb.Problem) *pb.Result {
			if time.Sleep(time.Millisecond); task.Replicate == 1 && task.Solver.Method == "cg" {
				return outcome(task, pb.Status_STATUS_TIME_LIMIT)
			}
			return outcome(task, pb.Status_STATUS_CONVERGED)
		}, func(c *worker.Config) { c.Slots = 1 + i })
	}
	s.eventually("the workers", func() bool { workers, _ := s.Workers(s.ctx); return len(workers) == 3 })
	for _, runs := range []int64{3 * instances, 3} { // one row cannot be reused, so its whole instance runs again
		_, rows := s.finish(s.submit(&pb.SubmitRequest{Sweep: definition}))
		used := map[string]bool{}
		for i, row := range rows {
			name := row.Result.Provenance.Worker
			if used[name] = true; name != rows[i-i%3].Result.Provenance.Worker {
				t.Fatalf("the start %s ran on two workers", row.Start)
			}
		}
		if s.wantRuns(runs); len(used) != 3 {
			t.Errorf("only %v had work", used)
		}
	}
}

func TestUrgentSweepGoesFirstAfterARestartAndWithSharedTasks(t *testing.T) {
	s := serve(t)
	usual := s.submit(&pb.SubmitRequest{Sweep: grid(100, "a")})
	s.awaitReason(usual, "no worker")
	sweep := grid(101, "a") // which shares 100 tasks with that
	sweep.Problems[0].Starts = append(sweep.Problems[0].Starts, &pb.Start{Scale: new(2.0)})
	other := grid(100, "a")
	other.Seed = 1
	rival := s.submit(&pb.SubmitRequest{Sweep: other, Priority: 1})
	urgent := s.submit(&pb.SubmitRequest{Sweep: sweep, Priority: 2})
	s.stop()
	s.start()
	s.awaitReason(rival, "no worker")
	s.awaitReason(urgent, "no worker")
	var seeds []uint64
	stop := s.addWorker(func(_ context.Context, task *pb.Task, _ *pb.Problem) *pb.Result {
		seeds = append(seeds, task.Seed)
		return outcome(task, pb.Status_STATUS_STALLED)
	})
	s.finish(rival)
	stop()
	if first := slices.Index(seeds, 1); first != 102 {
		t.Errorf("the rival began after %d of the urgent sweep's 102 tasks", first)
	}
}
