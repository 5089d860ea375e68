package coordinator

import (
	"context"
	"errors"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/optsweep/optsweep/kernels/minimize"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/execute"
	"github.com/optsweep/optsweep/runner/internal/worker"
)

// runWorker starts a worker that is expected to stop by itself, and returns a function that waits for that.
func (s *server) runWorker(config worker.Config) (wait func() error) {
	ended := make(chan error, 1)
	go func() { ended <- worker.Run(s.ctx, config) }()
	return func() error { return errors.Join(<-ended, s.ctx.Err()) }
}

func (s *server) onlyWorker(what string, holds func(*pb.WorkerInfo) bool) {
	s.t.Helper()
	s.eventually(what, func() bool {
		workers, _ := s.Workers(s.ctx)
		return len(workers) == 1 && holds(workers[0])
	})
}

func TestDrainFinishesTheRunningTaskEvenAcrossARestart(t *testing.T) {
	s, gate, drain := serve(t), newGate(1), make(chan struct{})
	config := s.workerConfig(gate.before(converge))
	config.Drain = drain
	wait := s.runWorker(config)
	id := s.submit(&pb.SubmitRequest{Sweep: grid(50, "a")})
	s.await(gate.reached)
	close(drain)
	s.onlyWorker("the queue's return", func(w *pb.WorkerInfo) bool { return w.Draining && w.LeasedTasks == 1 })
	s.stop()
	close(gate.open)
	s.start()
	check(t, wait())
	s.eventually("the drained result", func() bool { info, _ := s.Sweep(s.ctx, id); return info.GetDoneRows() == 1 })
	s.wantRuns(1)
}

func TestWorkerLeavesWhenIdleOrOld(t *testing.T) {
	t.Parallel()
	s, gate := serve(t), newGate(1)
	id := s.submit(&pb.SubmitRequest{Sweep: grid(1, "a")})
	config := s.workerConfig(gate.before(converge))
	config.IdleExit = time.Second
	wait := s.runWorker(config)
	s.await(gate.reached)
	time.Sleep(config.IdleExit * 3 / 2) // a long task is not idleness
	close(gate.open)
	check(t, wait())
	s.finish(id)

	config.IdleExit, config.DrainTime = 0, time.Now().Add(50*time.Millisecond)
	check(t, s.runWorker(config)())
	s.stop()
	config.IdleExit, config.DrainTime = 50*time.Millisecond, time.Time{}
	check(t, s.runWorker(config)())
}

func TestRunThatNeverReturnsCostsOnlyItsSlot(t *testing.T) {
	t.Parallel()
	s, neighbour, never := serve(t), newGate(2), make(chan struct{})
	defer close(never)
	config := s.workerConfig(neighbour.before(func(ctx context.Context, task *pb.Task, _ *pb.Problem) *pb.Result {
		if task.Replicate == 1 {
			_, stop := execute.StartClock(ctx, task.Stop.Time.AsDuration())
			defer stop()
			<-never
		}
		return outcome(task, pb.Status_STATUS_CONVERGED)
	}))
	config.Slots = 8
	wait := s.runWorker(config)
	limited := grid(2, "a")
	limited.Stop = &pb.Stop{Time: durationpb.New(time.Millisecond)}
	id := s.submit(&pb.SubmitRequest{Sweep: limited})
	s.until(id, 1)
	other := grid(1, "a")
	other.Problems[0].Starts = nil
	s.finish(s.submit(&pb.SubmitRequest{Sweep: other})) // it still works, with a slot less
	close(neighbour.open)
	_, rows := s.finish(id)
	if rows[0].Result.Status != pb.Status_STATUS_TIME_LIMIT || rows[1].Result.Status != pb.Status_STATUS_CONVERGED || len(neighbour.reached) != 1 {
		t.Errorf("the rows are %v, after %d attempts at the second", rows, len(neighbour.reached))
	}
	if err := wait(); !errors.Is(err, worker.ErrStuck) {
		t.Errorf("the idle worker ended with %v", err)
	}
}

func TestNewConnectionReplacesAHalfOpenOne(t *testing.T) {
	s := serve(t)
	hello := &pb.Hello{Name: "raw", Instance: "same", Slots: 1, NumericalVersion: minimize.NumericalVersion}
	old, _ := s.rawHello(hello)
	id := s.submit(&pb.SubmitRequest{Sweep: grid(1, "a")})
	m, err := old.Recv()
	check(t, err)
	lease := m.Leases[0]
	hello.Held = []*pb.HeldLease{{Number: lease.Number, TaskId: lease.Task.Id}}
	renewed, _ := s.rawHello(hello)
	if _, err := old.Recv(); status.Code(err) != codes.Aborted {
		t.Fatalf("the old connection ended with %v", err)
	}
	check(t, renewed.Send(&pb.WorkRequest{Completions: []*pb.Completion{{Lease: lease.Number, Result: outcome(lease.Task, pb.Status_STATUS_STALLED)}}}))
	if m, err := renewed.Recv(); err != nil || len(m.Aborted) > 0 || len(m.Acknowledged) != 1 {
		t.Errorf("the new connection got %v, %v", m, err)
	}
	s.finish(id)
	c := &s.counts
	if c.LostWorkers.Load() != 0 || c.Workers.Load() != 1 || c.Results[pb.Status_STATUS_STALLED].Load() != 1 || c.LeasedTasks.Load() != 0 {
		t.Errorf("the counts are %+v", c)
	}
}
