package worker

import (
	"cmp"
	"slices"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/execute"
)

// messageBytes is the size at which a batch of results is closed.
const messageBytes = 1 << 20

// obey applies a message from the coordinator.
func (h *leases) obey(m *pb.WorkResponse, problems map[string]*pb.Problem) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.worked = h.worked || len(h.unsaved) > 0 // the coordinator may be saying that a large result is arriving
	if m.Welcome != nil {
		h.life.discountStart()
	}
	h.queued = slices.Grow(h.queued, len(m.Leases))
	for _, l := range m.Leases {
		h.queued = append(h.queued, &lease{
			number: l.Number, task: l.Task, problem: problems[string(l.Task.GetProblemId())], memory: l.MemoryBytes,
		})
	}
	if len(m.Recalled)+len(m.Aborted) > 0 || h.draining && len(h.queued) > 0 {
		unwanted := map[uint64]bool{}
		for _, number := range slices.Concat(m.Recalled, m.Aborted) {
			unwanted[number] = true
		}
		h.release(func(l *lease) bool { return h.draining || unwanted[l.number] })
	}
	for _, number := range m.Aborted {
		if l := h.running[number]; l != nil {
			l.cancel()
			time.AfterFunc(execute.Grace, func() { h.abandon(l, completion{}) })
		}
	}
	for _, number := range m.Acknowledged {
		h.forget(number)
	}
	if len(h.queued) > 0 {
		h.startable.Broadcast()
	}
	h.noteDrained()
}

// forget drops a result that has been stored. It is nearly always the first.
func (h *leases) forget(lease uint64) {
	i := slices.IndexFunc(h.unsaved, func(done completion) bool { return done.lease == lease })
	if i < 0 {
		return
	}
	h.unsavedBytes -= len(h.unsaved[i].encoded)
	if i < h.sent {
		h.sent--
	}
	copy(h.unsaved[1:], h.unsaved[:i])
	h.unsaved[0], h.unsaved = completion{}, h.unsaved[1:]
}

// release gives up those of the queued leases that are unwanted.
func (h *leases) release(unwanted func(*lease) bool) {
	h.queued = slices.DeleteFunc(h.queued, func(l *lease) bool {
		if !unwanted(l) {
			return false
		}
		h.released = append(h.released, l.number)
		return true
	})
	h.startable.Broadcast() // the first may have been waiting for memory, which the next does not need
	h.reportNow()
}

// report takes one message's worth of news, with its completions apart, and says whether there is more.
func (h *leases) report() (m *pb.WorkRequest, completions [][]byte, more bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	m = &pb.WorkRequest{Released: h.released, Shortfalls: h.shortfalls}
	h.released, h.shortfalls = nil, nil
	if h.announced != h.capacity() {
		h.announced = h.capacity()
		m.Slots = new(int32(h.announced))
	}
	completions = make([][]byte, 0, len(h.unsaved)-h.sent)
	for bytes := 0; h.sent < len(h.unsaved) && bytes < messageBytes; h.sent++ {
		encoded := h.unsaved[h.sent].encoded
		completions, bytes = append(completions, encoded), bytes+len(encoded)
	}
	return m, completions, h.sent < len(h.unsaved)
}

// carryOver prepares for a new connection, and adds the slots and the leases to its Hello.
func (h *leases) carryOver(hello *pb.Hello) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.queued, h.released, h.shortfalls = nil, nil, nil
	h.announced = h.capacity()
	hello.Slots, hello.Draining = int32(cmp.Or(h.announced, h.slots)), h.announced == 0
	// The coordinator finds leases fastest in the order in which they end.
	h.sent = 0
	slices.SortFunc(h.unsaved, func(a, b completion) int { return cmp.Compare(a.lease, b.lease) })
	for _, done := range h.unsaved {
		hello.Held = append(hello.Held, &pb.HeldLease{Number: done.lease, TaskId: done.taskID})
	}
	for _, l := range h.running {
		hello.Held = append(hello.Held, &pb.HeldLease{Number: l.number, TaskId: l.task.GetId(), Age: durationpb.New(time.Since(l.began))})
	}
	signal(h.news)
}
