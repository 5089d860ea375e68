package worker

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/access"
)

// maxUnsavedBytes is the flow control: past it no task starts, so a slow disk at the coordinator slows the
// workers instead of filling anyone's memory.
const maxUnsavedBytes = 16 << 20

type lease struct {
	number  uint64
	task    *pb.Task
	problem *pb.Problem
	// memory is set aside for it while it runs. wanted is set if it asked for more, and there was no room.
	memory, wanted int64

	// Set when it starts.
	began     time.Time
	ctx       context.Context
	cancel    context.CancelFunc
	abandoned bool
}

// leases is what the slots and the connection share. A lease moves from queued to running to unsaved,
// unless it is released on the way.
type leases struct {
	mu           sync.Mutex
	startable    *sync.Cond
	closed       bool
	queued       []*lease
	running      map[uint64]*lease
	unsaved      []completion // in the order of sending
	unsavedBytes int
	sent         int             // how many of those this connection has carried
	released     []uint64        // not yet reported
	shortfalls   []*pb.Shortfall // likewise

	memory    budget
	slots     int
	stuck     int // the slots whose runs were abandoned, and have still not returned
	announced int // the capacity that the coordinator knows
	draining  bool
	worked    bool // since the last look
	life      lifetime
	// traffic is that of the connection, while there is one.
	traffic atomic.Pointer[access.Traffic]

	// news is signalled when there is something to report, and urgent when a slot may soon lack work.
	// changed is signalled when a run is abandoned, and when a drain is complete.
	news, urgent, changed chan struct{}
}

func newLeases(slots int) *leases {
	h := &leases{
		slots: slots, running: map[uint64]*lease{},
		news: make(chan struct{}, 1), urgent: make(chan struct{}, 1), changed: make(chan struct{}, 1),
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

func (h *leases) reportNow() {
	signal(h.news)
	signal(h.urgent)
}

// start waits for a lease to run. It returns nil when the worker is stopping.
func (h *leases) start() *lease {
	h.mu.Lock()
	defer h.mu.Unlock()
	for !h.closed && (len(h.queued) == 0 || h.unsavedBytes > maxUnsavedBytes || !h.memory.admits(h.queued[0].memory)) {
		h.startable.Wait()
	}
	if h.closed {
		return nil
	}
	l := h.queued[0]
	h.queued[0], h.queued = nil, h.queued[1:]
	h.memory.used += l.memory
	l.began = time.Now()
	l.ctx, l.cancel = context.WithCancel(context.Background())
	h.running[l.number] = l
	return l
}

// finish takes the result of a run that has returned.
func (h *leases) finish(l *lease, done completion) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if l.abandoned {
		h.stuck--
		h.reportNow()
		return
	}
	h.settle(l, done)
}

// abandon ends a lease whose run will not return. Go cannot stop a goroutine, so its slot is out of use until the
// run does return or the process is replaced.
func (h *leases) abandon(l *lease, done completion) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.running[l.number] != l {
		return
	}
	l.abandoned = true
	h.stuck++
	h.settle(l, done)
	h.reportNow()
	signal(h.changed)
}

// settle keeps a result for sending. An interrupted run says nothing about its task, and is released.
func (h *leases) settle(l *lease, done completion) {
	delete(h.running, l.number)
	h.memory.used -= l.memory
	if l.memory > 0 {
		h.startable.Broadcast()
	}
	switch {
	case h.life.over: // close has reported it
	case l.ctx.Err() != nil:
		h.released = append(h.released, l.number)
	case l.wanted > 0:
		h.shortfalls = append(h.shortfalls, &pb.Shortfall{Lease: l.number, MemoryBytes: l.wanted})
		h.reportNow()
	default:
		h.unsaved = append(h.unsaved, done)
		h.unsavedBytes += len(done.encoded)
	}
	l.cancel()
	h.worked = true
	signal(h.news)
	if len(h.queued) <= max(len(h.unsaved)-h.sent, len(h.running)) { // half of what it was given is done
		signal(h.urgent)
	}
	h.noteDrained()
}

// capacity returns how many tasks the worker is willing to run at once.
func (h *leases) capacity() int {
	if h.draining {
		return 0
	}
	return h.slots - h.stuck
}

// drain hands back what has not started, now and from now on.
func (h *leases) drain() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.draining = true
	h.release(func(*lease) bool { return true })
	h.noteDrained()
}

func (h *leases) isDrained() bool { return h.draining && len(h.running)+len(h.unsaved) == 0 }

func (h *leases) noteDrained() {
	if h.isDrained() {
		signal(h.changed)
	}
}

// state is what decides whether a worker carries on.
type state struct {
	stuck   int
	idle    bool // since the last look it has had no task, and none or its result has been on the way
	drained bool // it is draining, and every result is on the coordinator's disk
}

func (h *leases) look() state {
	h.mu.Lock()
	defer h.mu.Unlock()
	idle := !h.traffic.Load().Arrived() && !h.worked && len(h.queued)+len(h.running) == 0
	h.worked = false
	return state{h.stuck, idle, h.isDrained()}
}

// close stops the slots.
func (h *leases) close() {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.closed {
		return
	}
	h.closed = true
	h.life.over = !h.life.expiry.IsZero() && !time.Now().Before(h.life.expiry)
	for _, l := range h.running {
		if h.life.over {
			h.shortfalls = append(h.shortfalls, h.life.outlastedBy(l))
		}
		l.cancel()
	}
	h.startable.Broadcast()
}
