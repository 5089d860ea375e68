package coordinator

import (
	"fmt"
	"sync"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/runner/execute"
	"github.com/optsweep/optsweep/internal/runner/schedule"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

const (
	tick = 100 * time.Millisecond
	// beatsPerLease lets a few heartbeats be late before a lease expires.
	beatsPerLease = 5
)

// work is a task with all that a worker needs for it.
type work struct {
	group   schedule.Group
	task    *pb.Task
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
	joined    uint64
}

func newHub(config Config, ledger *ledger, stopping <-chan struct{}) *hub {
	return &hub{
		config: config, ledger: ledger, stopping: stopping,
		scheduler: schedule.New[*work](int(config.Lease / tick)),
		sessions:  map[*schedule.Worker[*work]]*session{},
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

func (h *hub) add(tasks []*work) {
	h.step(func() {
		for _, w := range tasks {
			h.scheduler.Add(w.group, schedule.TaskID(w.task.Id), w)
		}
	})
}

func (h *hub) drop(ids []schedule.TaskID) {
	h.step(func() {
		for _, id := range ids {
			h.scheduler.Drop(id)
		}
	})
}

func (h *hub) join(s *session, hello *pb.Hello) {
	held := make([]schedule.Held, len(hello.Held))
	for i, l := range hello.Held {
		held[i] = schedule.Held{Number: l.Number, Task: schedule.TaskID(l.TaskId)}
	}
	h.step(func() {
		h.joined++
		s.number, s.worker = h.joined, h.scheduler.Join(int(hello.Slots), held)
		h.sessions[s.worker] = s
		h.config.Store.PutWorker(s.number, s.info)
	})
}

func (h *hub) receive(s *session, m *pb.WorkRequest) {
	h.step(func() {
		h.scheduler.Heard(s.worker)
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
		h.ledger.deliver(d)
	})
}

// leave ends a session. The reason is empty unless the worker was lost.
func (h *hub) leave(s *session, reason string) {
	h.step(func() {
		delete(h.sessions, s.worker)
		h.config.Store.RemoveWorker(s.number)
		if reason == "" {
			h.scheduler.Left(s.worker)
		} else if id, found := h.scheduler.Lost(s.worker); found {
			h.ledger.deliver(delivery{results: []*pb.Result{givenUp(id, s.info, reason)}})
		}
	})
}

func givenUp(id schedule.TaskID, worker *pb.WorkerInfo, reason string) *pb.Result {
	result := execute.Unsolved(pb.Status_STATUS_ERROR,
		fmt.Sprintf("the task lost its worker %d times, the last time running alone: %s", schedule.MaxAttempts, reason))
	result.TaskId, result.Provenance = []byte(id), &pb.Provenance{Worker: worker.Name, Version: worker.Version}
	return result
}

// workers describes the connected workers. Their counts change with every message, so the table gets them
// only when someone asks.
func (h *hub) workers() []*pb.WorkerInfo {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, s := range h.sessions {
		info := proto.CloneOf(s.info)
		info.LeasedTasks, info.FinishedTasks = int64(s.worker.Leases()), s.finished
		h.config.Store.PutWorker(s.number, info)
	}
	return h.config.Store.Workers()
}
