package worker

import (
	"context"
	"maps"
	"slices"
	"sync"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

const (
	// maxUnsavedBytes is the flow control: past it no task starts, so a slow disk at the coordinator slows the
	// workers instead of filling anyone's memory.
	maxUnsavedBytes = 16 << 20
	// messageBytes is the size at which a batch of results is closed.
	messageBytes = 1 << 20
)

type lease struct {
	number  uint64
	task    *pb.Task
	problem *pb.Problem
	ctx     context.Context // set when it starts
	cancel  context.CancelFunc
	result  *pb.Result // set when it finishes
	bytes   int
}

// leases is what the slots and the connection share. A lease moves from queued to running to unsaved,
// unless it is released on the way.
type leases struct {
	mu           sync.Mutex
	startable    *sync.Cond
	closed       bool
	queued       []*lease
	running      map[uint64]*lease
	unsaved      map[uint64]*lease
	unsavedBytes int
	unsent       []*lease // those of unsaved that this connection has not carried
	released     []uint64 // not yet reported

	// news is signalled when there is something to report, and urgent when a slot may soon lack work.
	news, urgent chan struct{}
}

func newLeases() *leases {
	h := &leases{
		running: map[uint64]*lease{}, unsaved: map[uint64]*lease{},
		news: make(chan struct{}, 1), urgent: make(chan struct{}, 1),
	}
	h.startable = sync.NewCond(&h.mu)
	return h
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// start waits for a lease to run. It returns nil when the worker is stopping.
func (h *leases) start() *lease {
	h.mu.Lock()
	defer h.mu.Unlock()
	for !h.closed && (len(h.queued) == 0 || h.unsavedBytes > maxUnsavedBytes) {
		h.startable.Wait()
	}
	if h.closed {
		return nil
	}
	l := h.queued[0]
	h.queued[0], h.queued = nil, h.queued[1:]
	l.ctx, l.cancel = context.WithCancel(context.Background())
	h.running[l.number] = l
	return l
}

// finish keeps a lease's result for sending. An interrupted run says nothing about its task, and is released.
func (h *leases) finish(l *lease, result *pb.Result, bytes int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.running, l.number)
	if l.ctx.Err() != nil {
		h.released = append(h.released, l.number)
	} else {
		done := &lease{number: l.number, task: l.task, result: result, bytes: bytes}
		h.unsaved[l.number], h.unsent = done, append(h.unsent, done)
		h.unsavedBytes += bytes
	}
	l.cancel()
	signal(h.news)
	if len(h.queued) <= len(h.running)+1 {
		signal(h.urgent)
	}
}

// obey applies a message from the coordinator.
func (h *leases) obey(m *pb.WorkResponse, problems map[string]*pb.Problem) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, l := range m.Leases {
		h.queued = append(h.queued, &lease{number: l.Number, task: l.Task, problem: problems[string(l.Task.GetProblemId())]})
	}
	if len(m.Recalled)+len(m.Aborted) > 0 {
		unwanted := map[uint64]bool{}
		for _, number := range slices.Concat(m.Recalled, m.Aborted) {
			unwanted[number] = true
		}
		h.queued = slices.DeleteFunc(h.queued, func(l *lease) bool {
			if unwanted[l.number] {
				h.released = append(h.released, l.number)
			}
			return unwanted[l.number]
		})
		signal(h.news)
		signal(h.urgent)
	}
	for _, number := range m.Aborted {
		if l := h.running[number]; l != nil {
			l.cancel()
		}
	}
	for _, number := range m.Acknowledged {
		if l := h.unsaved[number]; l != nil {
			h.unsavedBytes -= l.bytes
			delete(h.unsaved, number)
		}
	}
	if len(h.queued) > 0 {
		h.startable.Broadcast()
	}
}

// report takes one message's worth of news, and says whether there is more.
func (h *leases) report() (m *pb.WorkRequest, more bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	m = &pb.WorkRequest{Released: h.released}
	h.released = nil
	for bytes := 0; len(h.unsent) > 0 && bytes < messageBytes; {
		l := h.unsent[0]
		h.unsent[0], h.unsent = nil, h.unsent[1:]
		m.Completions = append(m.Completions, &pb.Completion{Lease: l.number, Result: l.result})
		bytes += l.bytes
	}
	return m, len(h.unsent) > 0
}

// carryOver prepares for a new connection, and returns the leases to announce on it.
func (h *leases) carryOver() (held []*pb.HeldLease) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.queued, h.released = nil, nil
	h.unsent = slices.Collect(maps.Values(h.unsaved))
	for _, l := range slices.Concat(slices.Collect(maps.Values(h.running)), h.unsent) {
		held = append(held, &pb.HeldLease{Number: l.number, TaskId: l.task.GetId()})
	}
	signal(h.news)
	return held
}

// close stops the slots.
func (h *leases) close() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.closed = true
	for _, l := range h.running {
		l.cancel()
	}
	h.startable.Broadcast()
}
