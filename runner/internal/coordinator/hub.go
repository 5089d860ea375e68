package coordinator

import (
	"fmt"
	"sync"
	"time"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/execute"
	"github.com/optsweep/optsweep/runner/internal/schedule"
)

const (
	tick = time.Duration(schedule.TickSeconds * float64(time.Second))
	// beatsPerLease lets a few heartbeats be late before a lease expires.
	beatsPerLease = 5
)

// work is a task with all that a worker needs for it.
type work struct {
	task    *pb.Task // without its solver
	solver  *pb.Solver
	problem *pb.Problem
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
	return &hub{
		config: config, ledger: ledger, stopping: stopping,
		scheduler: schedule.New[*work](int(config.Lease / tick)),
		sessions:  map[*schedule.Worker[*work]]*session{}, instances: map[string]*session{},
	}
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
			h.step(func() {
				for _, w := range h.scheduler.Tick() {
					signal(h.sessions[w].expired)
				}
			})
		case <-h.stopping:
			return
		}
	}
}

func (h *hub) add(teams []team) {
	h.step(func() {
		for _, tasks := range teams {
			h.scheduler.Add(tasks...)
		}
	})
}

// withdraw drops the tasks of a sweep that has ended, except those that another sweep inherits.
func (h *hub) withdraw(sweep string, unwanted []schedule.TaskID, heirs map[schedule.TaskID]schedule.Group) {
	h.step(func() {
		for _, id := range unwanted {
			h.scheduler.Drop(id)
		}
		for id, group := range heirs {
			h.scheduler.Bequeath(id, sweep, group)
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
		if s.instance = offer.Instance; s.instance != "" {
			h.instances[s.instance] = s
		}
		h.joined++
		s.number, s.worker = h.joined, h.scheduler.Join(offer)
		h.sessions[s.worker] = s
		h.config.Store.PutWorker(s.number, s.info)
		h.config.Counts.Workers.Add(1)
		h.config.Counts.Slots.Add(int64(s.info.Slots))
	})
}

func (h *hub) remove(s *session) {
	delete(h.sessions, s.worker)
	delete(h.instances, s.instance)
	h.config.Store.RemoveWorker(s.number)
	h.config.Counts.Workers.Add(-1)
	h.config.Counts.Slots.Add(-int64(s.info.Slots))
}

func (h *hub) receive(s *session, m *pb.WorkRequest) {
	h.step(func() {
		if h.sessions[s.worker] == nil { // it will send its results again on its next connection
			return
		}
		h.scheduler.Heard(s.worker)
		if m.Slots != nil {
			h.scheduler.Resized(s.worker, int(*m.Slots))
		}
		for _, number := range m.Released {
			h.scheduler.Released(s.worker, number)
		}
		if len(m.Completions) == 0 {
			return
		}
		// A duplicate goes through the ledger too, so that it is not acknowledged before the first is on disk.
		d := delivery{from: s.outbox}
		for _, c := range m.Completions {
			d.leases = append(d.leases, c.Lease)
			if id, first := h.scheduler.Finished(s.worker, c.Lease, c.Result.WallSeconds); first {
				c.Result.TaskId = []byte(id)
				d.results = append(d.results, c.Result)
			}
		}
		s.finished += int64(len(m.Completions))
		h.config.Counts.RepeatedResults.Add(int64(len(d.leases) - len(d.results)))
		if h.ledger.deliver(d); h.scheduler.Len() == 0 || s.worker.Slots() == 0 {
			h.ledger.rush()
		}
	})
}

// leave ends a session, unless another has replaced it. The reason is empty unless the worker was lost.
func (h *hub) leave(s *session, reason string) {
	h.step(func() {
		if h.sessions[s.worker] == nil {
			return
		}
		if h.remove(s); reason == "" {
			h.scheduler.Left(s.worker)
			return
		}
		h.config.Counts.LostWorkers.Add(1)
		leased := h.scheduler.Leased()
		if id, found := h.scheduler.Lost(s.worker); found {
			h.ledger.deliver(delivery{results: []*pb.Result{givenUp(id, s.info, reason)}})
		} else {
			h.config.Counts.RetriedTasks.Add(int64(leased - h.scheduler.Leased()))
		}
	})
}

func givenUp(id schedule.TaskID, worker *pb.WorkerInfo, reason string) *pb.Result {
	result := execute.Unsolved(pb.Status_STATUS_ERROR,
		fmt.Sprintf("the task lost its worker %d times, the last time running alone: %s", schedule.MaxAttempts, reason))
	result.TaskId, result.Provenance = []byte(id), &pb.Provenance{Worker: worker.Name, Version: worker.Version}
	return result
}
