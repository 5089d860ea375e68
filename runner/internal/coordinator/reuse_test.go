package coordinator

import (
	"context"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/optsweep/optsweep/kernels/minimize"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/store"
)

// mixed gives the replicates 1 to 3 the statuses that are never reused.
func mixed(_ context.Context, task *pb.Task, _ *pb.Problem) *pb.Result {
	statuses := []pb.Status{pb.Status_STATUS_ERROR, pb.Status_STATUS_TIME_LIMIT, pb.Status_STATUS_SKIPPED, pb.Status_STATUS_STALLED}
	if i := int(task.Replicate - 1); i < len(statuses) {
		return outcome(task, statuses[i])
	}
	return outcome(task, pb.Status_STATUS_CONVERGED)
}

func TestRowsAndSweepsShareOneComputation(t *testing.T) {
	s := serve(t)
	count := int64(expandStep + 100) // so that some twins meet a stored result, and some a running task
	first, second := s.submit(&pb.SubmitRequest{Sweep: grid(count, "a", "b")}), s.submit(&pb.SubmitRequest{Sweep: grid(count, "c")})
	s.addWorker(converge)
	s.addWorker(converge)
	s.finish(second)
	if _, rows := s.finish(first); rows[0].Solver != "a" || rows[1].Solver != "b" {
		t.Errorf("the first rows are %v", rows[:2])
	}
	s.wantRuns(count)
}

func TestReuse(t *testing.T) {
	s := serve(t)
	stop := s.addWorker(mixed)
	for _, step := range []struct {
		request      *pb.SubmitRequest
		runs, reused int64
	}{
		{&pb.SubmitRequest{Sweep: grid(10, "a")}, 10, 0},
		{&pb.SubmitRequest{Sweep: grid(10, "a"), Resume: true}, 3, 7},
		{&pb.SubmitRequest{Sweep: grid(12, "renamed", "twin")}, 5, 14},
		{&pb.SubmitRequest{Sweep: grid(10, "a", "twin"), Fresh: true}, 10, 0},
	} {
		info, _ := s.finish(s.submit(step.request))
		if s.wantRuns(step.runs); info.ReusedRows != step.reused || info.ErrorRows != int64(len(step.request.Sweep.Solvers)) {
			t.Errorf("want %d rows reused: %v", step.reused, info)
		}
	}
	stop()
	s.addWorker(converge)
	if info, _ := s.finish(s.submit(&pb.SubmitRequest{Sweep: grid(10, "a")})); info.ErrorRows != 0 {
		t.Errorf("the error was not run again: %v", info)
	}
	if _, rows := s.finish("1"); rows[0].Result.Status != pb.Status_STATUS_ERROR {
		t.Error("the first sweep's error has vanished")
	}
}

func TestRestartKeepsRowsRunningTasksAndWatchers(t *testing.T) {
	s, gate := serve(t), newGate(6)
	s.addWorker(gate.before(mixed))
	id := s.submit(&pb.SubmitRequest{Sweep: grid(10, "a")})
	seen := map[int64]int{}
	restarted := false
	for news, err := range s.Watch(s.ctx, &pb.WatchRequest{Id: id}) {
		check(t, err)
		for _, row := range news.Rows {
			seen[row.Index]++
		}
		if len(seen) == 5 && !restarted {
			s.await(gate.reached)
			s.stop()
			close(gate.open) // the result is ready while nobody can take it
			s.start()
			restarted = true
		}
	}
	for index := range int64(10) {
		if seen[index] != 1 {
			t.Errorf("row %d came %d times", index, seen[index])
		}
	}
	s.wantRuns(10)
}

func TestResumeContinuesOnlyAnEqualSubmission(t *testing.T) {
	s := serve(t)
	for i, step := range []struct {
		request *pb.SubmitRequest
		id      string
	}{
		{&pb.SubmitRequest{Sweep: grid(3, "a")}, "1"},
		{&pb.SubmitRequest{Sweep: grid(3, "b"), Resume: true}, "2"},
		{&pb.SubmitRequest{Sweep: grid(3, "a"), Resume: true}, "1"},
		{&pb.SubmitRequest{Sweep: grid(3, "a"), Resume: true, Fresh: true}, "3"},
		{&pb.SubmitRequest{Sweep: grid(3, "a"), Resume: true, Fresh: true}, "3"},
		{&pb.SubmitRequest{Sweep: grid(3, "a")}, "4"},
	} {
		if id := s.submit(step.request); id != step.id {
			t.Errorf("submission %d has id %s, want %s", i, id, step.id)
		}
	}
}

func TestSweepOfAnotherReleaseStaysReadableAndIsNotMixed(t *testing.T) {
	plan, err := plan.New(grid(3, "a"))
	check(t, err)
	for want, stored := range map[string]struct {
		version int32
		taskID  []byte
	}{
		"numerical version": {minimize.NumericalVersion - 1, plan.Task(0).Id},
		"other tasks":       {minimize.NumericalVersion, []byte("another hash")},
	} {
		dir := t.TempDir()
		st, err := store.Open(dir)
		check(t, err)
		old, err := st.Create(plan.Sweep(), &pb.SweepInfo{TotalRows: 3, NumericalVersion: stored.version})
		check(t, err)
		check(t, st.Write(func(b *store.Batch) {
			b.Add(old.Id, plan.Row(0), b.Computed(&pb.Result{TaskId: stored.taskID, Status: pb.Status_STATUS_CONVERGED, F: 42}))
		}))
		check(t, st.Close())

		s := newServer(t, dir, DefaultLease)
		info, err := s.Sweep(s.ctx, old.Id)
		if err != nil || info.State != pb.SweepState_SWEEP_STATE_FAILED || !strings.Contains(info.Message, want) {
			t.Errorf("got %v, %v; want a failure for %q", info, err, want)
		}
		var fs []float64
		for row, err := range s.Results(s.ctx, &pb.ResultsRequest{Id: old.Id}) {
			check(t, err)
			fs = append(fs, row.Result.F)
		}
		if len(fs) != 1 || fs[0] != 42 {
			t.Errorf("its rows have f = %v", fs)
		}
	}
}

func TestCancelAbortsOnlyWhatNobodyNeeds(t *testing.T) {
	s, gate := serve(t), newGate(3)
	s.addWorker(gate.before(converge))
	first, second := s.submit(&pb.SubmitRequest{Sweep: grid(50, "a")}), s.submit(&pb.SubmitRequest{Sweep: grid(5, "b")})
	s.until(second, 2)
	s.await(gate.reached)
	info, err := s.Cancel(s.ctx, first)
	if err != nil || info.State != pb.SweepState_SWEEP_STATE_CANCELLED || info.DoneRows != 2 {
		t.Fatalf("got %v, %v", info, err)
	}
	s.finish(s.submit(&pb.SubmitRequest{Sweep: grid(1, "reused")})) // the ledger has now seen the cancellation
	gate.open <- struct{}{}
	s.finish(second)
	if len(gate.aborted) > 0 {
		t.Error("a task that the second sweep needed was aborted")
	}

	third := s.submit(&pb.SubmitRequest{Sweep: grid(5, "c"), Fresh: true})
	s.await(gate.reached)
	_, err = s.Cancel(s.ctx, third)
	check(t, err)
	s.await(gate.aborted)
	if info, err := s.Cancel(s.ctx, second); err != nil || info.State != pb.SweepState_SWEEP_STATE_FINISHED {
		t.Errorf("cancelling a finished sweep gave %v, %v", info, err)
	}
}

func TestBadRequests(t *testing.T) {
	s := serve(t)
	unknownMethod := grid(1, "a")
	unknownMethod.Solvers[0].Method = "lbgfs"
	for _, faulty := range []*pb.Sweep{nil, grid(1), grid(-1, "a"), grid(1<<40, "a"), unknownMethod} {
		if _, err := s.Submit(s.ctx, &pb.SubmitRequest{Sweep: faulty}); status.Code(err) != codes.InvalidArgument {
			t.Errorf("submitting %v: %v", faulty, err)
		}
	}
	id := s.submit(&pb.SubmitRequest{Sweep: grid(1, "a")})
	if _, err := s.Delete(s.ctx, id); status.Code(err) != codes.FailedPrecondition {
		t.Errorf("deleting a running sweep: %v", err)
	}
	for want, request := range map[codes.Code]*pb.WatchRequest{codes.NotFound: {Id: "2"}, codes.InvalidArgument: {Id: id, Offset: -1}} {
		var got error
		for _, got = range s.Watch(s.ctx, request) {
			break
		}
		if status.Code(got) != want {
			t.Errorf("watching %v: %v", request, got)
		}
	}
}
