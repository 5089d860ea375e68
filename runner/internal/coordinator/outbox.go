package coordinator

import (
	"sync"

	"google.golang.org/protobuf/proto"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/schedule"
)

const (
	// messageBytes is the size at which a batch of leases is closed.
	messageBytes = 1 << 20
	// problemCacheBytes is how much of other problems a worker may be holding when it is sent another.
	problemCacheBytes = 64 << 20
	maxKnownSolvers   = 4096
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
func (o *outbox) send(stream pb.WorkerService_WorkServer) {
	known := newKnowledge()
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
			if stream.Send(m) != nil {
				return
			}
		}
	}
}

// knowledge mirrors the problems and solvers that a worker holds. Sending each once matters for solvers too:
// encoding one takes longer than a short solve.
type knowledge struct {
	problems map[string]bool
	solvers  map[*pb.Solver]uint32
	bytes    int
}

func newKnowledge() knowledge {
	return knowledge{problems: map[string]bool{}, solvers: map[*pb.Solver]uint32{}}
}

// pack makes a message of the first few grants, with the problems and solvers they need.
func (k *knowledge) pack(grants []schedule.Grant[*work]) *pb.WorkResponse {
	m, size := &pb.WorkResponse{}, 0
	add := func(part proto.Message) {
		const overhead = 1 << 10 // of a small message in memory
		bytes := proto.Size(part)
		k.bytes, size = k.bytes+bytes+overhead, size+bytes
	}
	for _, grant := range grants {
		w := grant.Payload
		_, knowsSolver := k.solvers[w.solver]
		if k.bytes > problemCacheBytes && !k.problems[string(w.task.ProblemId)] || !knowsSolver && len(k.solvers) == maxKnownSolvers {
			if len(m.Leases) > 0 { // they may rely on what is about to be forgotten
				break
			}
			*k, m.Forget, knowsSolver = newKnowledge(), true, false
		}
		if !k.problems[string(w.task.ProblemId)] {
			k.problems[string(w.task.ProblemId)] = true
			m.Problems = append(m.Problems, &pb.IdentifiedProblem{Id: w.task.ProblemId, Problem: w.problem})
			add(w.problem)
		}
		if !knowsSolver {
			k.solvers[w.solver] = uint32(len(k.solvers))
			m.Solvers = append(m.Solvers, w.solver)
			add(w.solver)
		}
		m.Leases = append(m.Leases, &pb.Lease{
			Number: grant.Number, Attempt: int32(grant.Attempt), Task: w.task, Solver: k.solvers[w.solver], MemoryBytes: grant.Memory,
		})
		if size += proto.Size(w.task); size >= messageBytes {
			break
		}
	}
	return m
}
