package coordinator

import (
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/schedule"
)

// workers describes the connected workers. Their counts change with every message, so the table gets them
// only when someone asks.
func (h *hub) workers() []*pb.WorkerInfo {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, s := range h.sessions {
		info := proto.CloneOf(s.info)
		info.LeasedTasks, info.FinishedTasks, info.Draining = int64(s.worker.Leases()), s.finished, s.worker.Slots() == 0
		h.config.Store.PutWorker(s.number, info)
	}
	return h.config.Store.Workers()
}

// describe adds to a stored description where the sweep's tasks are now.
func (h *hub) describe(stored *pb.SweepInfo) *pb.SweepInfo {
	if stored.GetState() != pb.SweepState_SWEEP_STATE_RUNNING {
		return stored
	}
	h.mu.Lock()
	leased, waits := h.scheduler.Explain(stored.Id)
	h.mu.Unlock()
	info := proto.CloneOf(stored)
	info.LeasedTasks = int64(leased)
	slices.SortStableFunc(waits, func(a, b schedule.Wait) int { return int(a.Cause - b.Cause) })
	for _, wait := range waits {
		text := reason(wait)
		i := slices.IndexFunc(info.Waits, func(w *pb.Wait) bool { return w.Reason == text })
		if i < 0 {
			i, info.Waits = len(info.Waits), append(info.Waits, &pb.Wait{Reason: text, Blocked: wait.Cause < schedule.Isolation})
		}
		info.Waits[i].Tasks += int64(wait.Tasks)
	}
	return info
}

func reason(wait schedule.Wait) string {
	abilities := strings.Join(wait.Needs.Abilities(), " and ")
	switch wait.Cause {
	case schedule.NoWorker:
		return "no worker is taking tasks"
	case schedule.NoAbility:
		return "no worker has " + abilities
	case schedule.NoMemory:
		memory := fmt.Sprintf("%.3g GB of memory", float64(wait.Needs.Memory())/1e9)
		if abilities != "" {
			return "no worker with " + abilities + " has " + memory
		}
		return "no worker has " + memory
	case schedule.NoTime:
		return "no worker's lifetime leaves time for one"
	case schedule.Isolation:
		return fmt.Sprintf("after losing %d workers, each needs an empty one for its last attempt", schedule.MaxAttempts-1)
	}
	return "the workers are busy"
}
