package coordinator

import (
	"sync"

	"github.com/optsweep/optsweep/internal/wire"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/schedule"
)

// outbox gathers what one worker has yet to be told. Whatever arrives during one send shares the next.
// It is bounded by the worker's leases.
type outbox struct {
	wake chan struct{}

	mu           sync.Mutex
	pending      schedule.Order[*work]
	acknowledged []uint64
}

func newOutbox() *outbox { return &outbox{wake: make(chan struct{}, 1)} }

func (o *outbox) order(order schedule.Order[*work]) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.pending.Grants = append(o.pending.Grants, order.Grants...)
	o.pending.Recall = append(o.pending.Recall, order.Recall...)
	o.pending.Abort = append(o.pending.Abort, order.Abort...)
	signal(o.wake)
}

func (o *outbox) acknowledge(leases []uint64) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.acknowledged = append(o.acknowledged, leases...)
	signal(o.wake)
}

// send empties the outbox into the stream until that ends.
func (o *outbox) send(stream pb.WorkerService_WorkServer, known *knowledge) {
	for {
		select {
		case <-o.wake:
		case <-stream.Context().Done():
			return
		}
		o.mu.Lock()
		order, acknowledged := o.pending, o.acknowledged
		o.pending, o.acknowledged = schedule.Order[*work]{}, nil
		o.mu.Unlock()

		for grants, more := order.Grants, true; more; {
			m := known.pack(grants)
			grants = grants[len(m.Leases):]
			// A recall or an abort must not overtake its lease.
			if more = len(grants) > 0; !more {
				m.Recalled, m.Aborted, m.Acknowledged = order.Recall, order.Abort, acknowledged
			}
			if sendLeases(stream, m) != nil {
				return
			}
		}
	}
}

// sendLeases takes over a message and sends it.
func sendLeases(stream pb.WorkerService_WorkServer, m *pb.WorkResponse) error {
	const usualLeaseBytes = 160
	leases, err := wire.AppendLeases(make([]byte, 0, usualLeaseBytes*len(m.Leases)), m.Leases)
	if err != nil {
		return stream.Send(m) // which fails too, and ends the stream with the reason
	}
	m.Leases = nil
	return access.SendWith(stream, m, leases)
}
