package coordinator

import (
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/worker"
)

func TestWorkerOfAnotherNumericalVersionIsRefused(t *testing.T) {
	s := serve(t)
	config := s.workerConfig(converge)
	config.NumericalVersion += 100
	if err := worker.Run(s.ctx, config); err == nil || !strings.Contains(err.Error(), "numerical version") {
		t.Errorf("got %v", err)
	}
}

func TestQueueBehindALongTaskMovesToAFreeWorker(t *testing.T) {
	s, gate := serve(t), newGate(1)
	s.addWorker(gate.before(converge))
	id := s.submit(&pb.SubmitRequest{Sweep: grid(100, "a")})
	s.await(gate.reached)
	s.addWorker(converge)
	s.until(id, 99)
	close(gate.open)
	s.finish(id)
	s.wantRuns(100)
}

func TestStoppedWorkersHandTheirTasksBack(t *testing.T) {
	s, gate := serve(t), newGate(1)
	id := s.submit(&pb.SubmitRequest{Sweep: grid(1, "a")})
	for range 4 {
		stop := s.addWorker(gate.before(converge))
		s.await(gate.reached)
		stop()
	}
	s.addWorker(converge)
	if info, rows := s.finish(id); info.ErrorRows != 0 {
		t.Errorf("the task was blamed: %v", rows)
	}
}

func TestFrozenWorkerLosesItsLeaseButItsLateResultCounts(t *testing.T) {
	s, gate := newServer(t, t.TempDir(), 2*MinLease), newGate(1)
	frozen, _ := s.rawWorker()
	id := s.submit(&pb.SubmitRequest{Sweep: grid(1, "a")})
	m, err := frozen.Recv()
	check(t, err)
	lease := m.Leases[0]
	s.addWorker(gate.before(converge))
	if _, err := frozen.Recv(); status.Code(err) != codes.Aborted {
		t.Fatalf("got %v, want an expiry", err)
	}
	s.await(gate.reached)

	thawed, _ := s.rawWorker(&pb.HeldLease{Number: lease.Number, TaskId: lease.Task.Id})
	late := &pb.Completion{Lease: lease.Number, Result: outcome(lease.Task, pb.Status_STATUS_STALLED)}
	check(t, thawed.Send(&pb.WorkRequest{Completions: []*pb.Completion{late, late}}))
	for len(m.Acknowledged) == 0 {
		m, err = thawed.Recv()
		check(t, err)
	}
	if info, err := s.Sweep(s.ctx, id); err != nil || info.DoneRows != 1 {
		t.Errorf("acknowledged with the sweep at %v, %v", info, err)
	}
	s.await(gate.aborted)
	if _, rows := s.finish(id); rows[0].Result.Status != pb.Status_STATUS_STALLED {
		t.Errorf("the row is %v", rows[0])
	}
}

func TestTaskThatKillsWorkersFailsAlone(t *testing.T) {
	const poison = 20
	s := serve(t)
	id := s.submit(&pb.SubmitRequest{Sweep: grid(40, "a")})
	for attempt := int32(1); attempt <= 5; attempt++ {
		stream, hangUp := s.rawWorker()
		for problems, dead := 0, false; !dead; {
			m, err := stream.Recv()
			check(t, err)
			if problems += len(m.Problems); problems != 1 {
				t.Fatalf("the problem was sent %d times", problems)
			}
			reply := &pb.WorkRequest{}
			for _, l := range m.Leases {
				if l.Task.Replicate == poison {
					if dead = true; l.Attempt != attempt {
						t.Errorf("attempt %d is numbered %d", attempt, l.Attempt)
					}
				}
				reply.Completions = append(reply.Completions, &pb.Completion{Lease: l.Number, Result: outcome(l.Task, pb.Status_STATUS_CONVERGED)})
			}
			if !dead { // the batch's other results go down with the worker
				check(t, stream.Send(reply))
			}
		}
		hangUp()
	}
	s.addWorker(converge)
	info, rows := s.finish(id)
	if r := rows[poison-1].Result; info.ErrorRows != 1 || r.Status != pb.Status_STATUS_ERROR || !strings.Contains(r.Message, "lost its worker 5 times") {
		t.Errorf("%d errors; the poison task has %v", info.ErrorRows, r)
	}
}

func TestResultWithoutAStatusIsRefused(t *testing.T) {
	s := serve(t)
	stream, _ := s.rawWorker()
	check(t, stream.Send(&pb.WorkRequest{Completions: []*pb.Completion{{Lease: 1}}}))
	if _, err := stream.Recv(); status.Code(err) != codes.InvalidArgument {
		t.Errorf("got %v", err)
	}
}
