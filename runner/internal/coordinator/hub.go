package coordinator

import (
	"fmt"
	"sync"
	"time"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/schedule"
)

const (
	tick = time.Duration(schedule.TickSeconds * float64(time.Second))
	// beatsPerLease lets a few heartbeats be late before a lease expires.
	beatsPerLease = 5
	// answerTicks is how often a worker is told that its large message is still arriving.
	answerTicks = 5
)

// work is a task with all that a worker needs for it.
type work struct {
	id      schedule.TaskID
	task    *pb.Task // without its solver
	solver  *pb.Solver
	problem *pb.Problem
	// awaited marks a mere stand-in for a task that a less urgent sweep has added.
	awaited bool
	// job and row are those of the first row that wanted it.
	job *job
	row int
	// record is what the store has of its earlier attempts.
	record schedule.Record
}

// hub feeds events to the scheduler and passes its orders to the sessions. No method blocks.
type hub struct {
	pb.UnimplementedWorkerServiceServer
	config   Config
	ledger   *ledger
	stopping <-chan struct{}

	mu        sync.Mutex
	scheduler *schedule.Scheduler[*work]
	sessions  map[*schedule.Worker[*work]]*session
	instances map[string]*session
	joined    uint64
}

func newHub(config Config, ledger *ledger, stopping <-chan struct{}) *hub {
	h := &hub{
		config: config, ledger: ledger, stopping: stopping,
		scheduler: schedule.New[*work](int(config.Lease / tick)),
		sessions:  map[*schedule.Worker[*work]]*session{}, instances: map[string]*session{},
	}
	h.scheduler.Noted = ledger.note
	return h
}

// step applies an event, and then whatever the scheduler makes of it.
func (h *hub) step(event func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	event()
	for _, order := range h.scheduler.Dispatch() {
		h.sessions[order.Worker].outbox.order(order)
	}
	h.config.Counts.LeasedTasks.Store(int64(h.scheduler.Leased()))
	h.config.Counts.WaitingTasks.Store(int64(h.scheduler.Len() - h.scheduler.Leased()))
}

func (h *hub) keepTime() {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			h.step(h.tick)
			h.config.Counts.LastTick.Store(new(time.Now()))
		case <-h.stopping:
			return
		}
	}
}

func (h *hub) tick() {
	// Heartbeats wait behind a large message, so its bytes count in their place. The worker's pings wait too, and
	// without an answer of some kind it would hang up.
	for _, s := range h.sessions {
		s.quiet++
		if !s.traffic.Arrived() {
			continue
		}
		h.scheduler.Heard(s.worker)
		if s.quiet >= answerTicks {
			s.quiet = 0
			signal(s.outbox.wake)
		}
	}
	for _, w := range h.scheduler.Tick() {
		signal(h.sessions[w].expired)
	}
}

func (h *hub) add(teams []team) {
	h.step(func() {
		for _, tasks := range teams {
			if first := tasks[0]; first.Payload.awaited {
				h.scheduler.Promote(first.ID, first.Group)
				continue
			}
			h.scheduler.Add(tasks...)
			for _, t := range tasks {
				h.scheduler.Restore(t.ID, t.Payload.record)
			}
		}
	})
}

// withdraw drops the tasks of a sweep that has ended, except those that another sweep inherits.
func (h *hub) withdraw(sweep string, unwanted []schedule.TaskID, successors map[schedule.TaskID]schedule.Group) {
	h.step(func() {
		for _, id := range unwanted {
			h.scheduler.Drop(id)
		}
		for id, group := range successors {
			h.scheduler.Transfer(id, sweep, group)
		}
	})
}

func (h *hub) join(s *session, offer schedule.Offer) {
	h.step(func() {
		if old := h.instances[offer.Instance]; old != nil {
			h.remove(old)
			h.scheduler.Left(old.worker)
			close(old.replaced)
		}
		s.instance = offer.Instance
		if s.instance != "" {
			h.instances[s.instance] = s
		}
		h.joined++
		s.number, s.worker = h.joined, h.scheduler.Join(offer)
		h.sessions[s.worker] = s
		h.config.Counts.Workers.Add(1)
		h.config.Counts.Slots.Add(int64(s.info.Slots))
		signal(h.ledger.wake) // more slots may call for more rows
	})
}

func (h *hub) remove(s *session) {
	delete(h.sessions, s.worker)
	delete(h.instances, s.instance)
	h.config.Counts.Workers.Add(-1)
	h.config.Counts.Slots.Add(-int64(s.info.Slots))
}

// leave ends a session, unless another has replaced it. The reason is empty unless the worker was lost.
func (h *hub) leave(s *session, reason string) {
	h.step(func() {
		if h.sessions[s.worker] == nil {
			return
		}
		h.remove(s)
		if reason == "" {
			h.scheduler.Left(s.worker)
			return
		}
		h.config.Counts.LostWorkers.Add(1)
		leased := h.scheduler.Leased()
		if id, found := h.scheduler.Lost(s.worker); found {
			h.giveUp(id, s, fmt.Sprintf("the task lost its worker %d times, the last time running alone: %s", schedule.MaxAttempts, reason))
		} else {
			h.config.Counts.RetriedTasks.Add(int64(leased - h.scheduler.Leased()))
		}
	})
}
