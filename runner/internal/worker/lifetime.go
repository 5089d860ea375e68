package worker

import (
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// longestStart is how long a worker may take to start and connect without that counting as time that a task could
// have had.
const longestStart = 5 * time.Second

// lifetime tells a worker that has run out of time from one that was merely stopped.
type lifetime struct {
	// expiry is when it starts to drain for lack of time, or zero if that is not known.
	born, expiry time.Time
	// over says that it was stopped after then, and has reported the tasks that were still running.
	over bool
}

func (life *lifetime) discountStart() {
	if age := time.Since(life.born); age > 0 && age < longestStart {
		life.born = time.Now()
	}
}

func (life *lifetime) outlastedBy(l *lease) *pb.Shortfall {
	return &pb.Shortfall{Lease: l.number, RunTime: durationpb.New(time.Since(l.began)), WorkerAge: durationpb.New(time.Since(life.born))}
}

// expire notes that the worker's time is up now.
func (h *leases) expire() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.life.expiry = time.Now()
}
