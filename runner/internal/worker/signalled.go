package worker

import (
	"time"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/task"
)

const (
	// signalLag is how long after a user's program the worker itself may get a signal that was sent to both.
	signalLag = 500 * time.Millisecond
	// signalPause spaces the waits for one, so that a program which always fails is not slowed.
	signalPause = 10 * time.Second
)

// signalWatch keeps a stopped job from being taken for a failed solver. Slurm and systemd signal every process of a
// job, in no fixed order, so a user's program dies or gives up at about the moment when the worker starts to drain.
type signalWatch struct {
	signalled  <-chan struct{}
	lastWaited time.Time
}

// mayHaveCaused reports whether a signal could explain the result. The task is then handed back, which at worst
// repeats it.
func (s *signalWatch) mayHaveCaused(l *lease, result *pb.Result) bool {
	switch result.Status {
	case pb.Status_STATUS_CONVERGED, pb.Status_STATUS_ITERATION_LIMIT, pb.Status_STATUS_EVALUATION_LIMIT:
		return false // the worker saw these for itself
	}
	if len(task.Needs(l.task.GetSolver(), l.problem)) == 0 { // it runs none of the user's code
		return false
	}
	if result.Status == pb.Status_STATUS_ERROR && time.Since(s.lastWaited) > signalPause {
		s.lastWaited = time.Now()
		select {
		case <-s.signalled:
		case <-l.ctx.Done():
		case <-time.After(signalLag):
		}
	}
	select {
	case <-s.signalled:
		return true
	default:
		return false
	}
}
