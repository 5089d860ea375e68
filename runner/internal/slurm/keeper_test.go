package slurm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// The real Slurm is tried in package e2e.
type fakeSlurm struct {
	jobs           map[Job]string
	refusal, fault error
}

func (f *fakeSlurm) submit(context.Context) (Job, error) {
	job := Job{ID: fmt.Sprint(len(f.jobs) + 1)}
	if f.refusal == nil {
		f.jobs[job] = "PENDING"
	}
	return job, f.refusal
}

func (f *fakeSlurm) states(context.Context, []Job) (map[Job]string, error) { return f.jobs, f.fault }

func (f *fakeSlurm) cancelPending(context.Context, []Job) error { return nil }

func newKeeper(limit, slots int) (*keeper, *fakeSlurm) {
	f := &fakeSlurm{jobs: map[Job]string{}}
	return &keeper{slurm: f, limit: limit, slots: slots, firstDelay: time.Second, log: io.Discard}, f
}

func TestKeeperHoldsWhatTheTasksCanUse(t *testing.T) {
	k, f := newKeeper(3, 8)
	step := func(wantSubmitted int, backlog *pb.GetBacklogResponse) {
		t.Helper()
		if err := k.step(t.Context(), time.Time{}, backlog); err != nil || len(f.jobs) != wantSubmitted {
			t.Fatalf("%d jobs were submitted, want %d (%v)", len(f.jobs), wantSubmitted, err)
		}
	}
	step(2, &pb.GetBacklogResponse{WaitingTasks: 9})
	step(2, &pb.GetBacklogResponse{WaitingTasks: 1, LeasedTasks: 8, ActiveWorkers: []string{"node-a-1"}})
	step(3, &pb.GetBacklogResponse{WaitingTasks: 1000})
	f.jobs[Job{ID: "1"}], f.fault = "TIMEOUT", errors.New("no answer")
	step(3, &pb.GetBacklogResponse{WaitingTasks: 1000})
	f.fault = nil
	step(3, &pb.GetBacklogResponse{LeasedTasks: 5})
	step(4, &pb.GetBacklogResponse{WaitingTasks: 1000})
}

func TestKeeperBacksOffAndGivesUp(t *testing.T) {
	for _, state := range []string{"FAILED", "COMPLETED"} { // the second as when no node can reach the coordinator
		k, f := newKeeper(10, 1)
		var times []int
		var err error
		for second := 0; err == nil && second < 1000; second++ {
			before := len(f.jobs)
			err = k.step(t.Context(), time.Unix(int64(second), 0), &pb.GetBacklogResponse{WaitingTasks: 100})
			if len(f.jobs) > before {
				times = append(times, second)
			}
			for job := range f.jobs {
				f.jobs[job] = state
			}
		}
		if err == nil || !strings.Contains(err.Error(), "gave up") || len(f.jobs) != 15 || !slices.Equal(times, []int{0, 2, 5, 10, 19, 36}) {
			t.Errorf("%s: %d jobs at %v, and then %v", state, len(f.jobs), times, err)
		}
	}
}

func TestKeeperRecoversWhenAJobWorks(t *testing.T) {
	k, f := newKeeper(4, 1)
	backlog := &pb.GetBacklogResponse{WaitingTasks: 1}
	step := func(second int64) error { return k.step(t.Context(), time.Unix(second, 0), backlog) }
	f.refusal = errors.New("invalid partition")
	if err := step(0); err == nil {
		t.Fatal("a first refusal should end it")
	}
	f.refusal = nil
	err := step(0)
	f.refusal, backlog.WaitingTasks = errors.New("too many jobs"), 100
	err = errors.Join(err, step(1))
	f.refusal = nil
	if err = errors.Join(err, step(10)); err != nil || len(f.jobs) != 1 {
		t.Fatalf("%d jobs before one has worked (%v)", len(f.jobs), err)
	}
	backlog.ActiveWorkers = []string{"node-1"}
	if err := step(11); err != nil || len(f.jobs) != 4 {
		t.Errorf("%d jobs after one has worked (%v)", len(f.jobs), err)
	}
}
