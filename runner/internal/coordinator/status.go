package coordinator

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/version"
	"github.com/optsweep/optsweep/kernels/minimize"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/protocol"
	"github.com/optsweep/optsweep/runner/internal/schedule"
)

// workers describes the connected workers, in the order they connected.
func (h *hub) workers() (workers []*pb.WorkerInfo) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, s := range slices.SortedFunc(maps.Values(h.sessions), func(a, b *session) int { return cmp.Compare(a.number, b.number) }) {
		info := proto.CloneOf(s.info)
		info.LeasedTasks, info.FinishedTasks, info.Draining = int64(s.worker.Leases()), s.finished, s.worker.Slots() == 0
		workers = append(workers, info)
	}
	return workers
}

func (h *hub) GetBacklog(_ context.Context, request *pb.GetBacklogRequest) (*pb.GetBacklogResponse, error) {
	backlog := &pb.GetBacklogResponse{}
	for _, info := range h.config.Store.Sweeps() {
		if info.State == pb.SweepState_SWEEP_STATE_RUNNING {
			backlog.RunningSweeps++
			backlog.DoneRows += info.DoneRows
		}
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	waiting, leased := h.scheduler.Backlog(slices.Concat(request.Abilities, request.Features))
	backlog.WaitingTasks, backlog.LeasedTasks = int64(waiting), int64(leased)
	for _, s := range h.sessions {
		if s.worker.Leases() > 0 || s.finished > 0 {
			backlog.ActiveWorkers = append(backlog.ActiveWorkers, s.info.Name)
		}
	}
	return backlog, nil
}

func (s *sweepService) GetServer(context.Context, *pb.GetServerRequest) (*pb.GetServerResponse, error) {
	return &pb.GetServerResponse{Version: version.String(), NumericalVersion: minimize.NumericalVersion, ProtocolVersion: protocol.Version}, nil
}

// describe adds to a stored description where the sweep's tasks are now.
func (h *hub) describe(stored *pb.SweepInfo) *pb.SweepInfo {
	if stored.GetState() != pb.SweepState_SWEEP_STATE_RUNNING {
		return stored
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	leased, waits := h.scheduler.Explain(stored.Id)
	info := proto.CloneOf(stored)
	info.LeasedTasks = int64(leased)
	slices.SortStableFunc(waits, func(a, b schedule.Wait) int { return int(a.Cause - b.Cause) })
	for _, wait := range waits {
		text := h.reason(wait)
		i := slices.IndexFunc(info.Waits, func(w *pb.Wait) bool { return w.Reason == text })
		if i < 0 {
			i, info.Waits = len(info.Waits), append(info.Waits, &pb.Wait{Reason: text, Blocked: wait.Cause < schedule.Isolation})
		}
		info.Waits[i].Tasks += int64(wait.Tasks)
	}
	return info
}

func (h *hub) reason(wait schedule.Wait) string {
	abilities, _ := describeNeeds(wait.Needs.Abilities())
	switch wait.Cause {
	case schedule.NoWorker:
		return "no worker is taking tasks"
	case schedule.NoAbility:
		abilities, features := describeNeeds(wait.Lacking)
		if abilities != "" {
			return "no worker has " + abilities
		}
		return fmt.Sprintf("no worker understands %s; upgrade them to optsweep %s", features, version.String())
	case schedule.NoMemory:
		memory := fmt.Sprintf("%.3g GB of memory", float64(wait.Needs.Memory())/1e9)
		if megabytes := float64(wait.Needs.Memory()) / 1e6; megabytes < 999 {
			memory = fmt.Sprintf("%.0f MB of memory", megabytes)
		}
		if abilities != "" {
			return "no worker with " + abilities + " has " + memory
		}
		return "no worker has " + memory
	case schedule.NoTime:
		return "no worker's lifetime leaves time for one"
	case schedule.Overlong:
		w, _ := h.scheduler.Payload(wait.Task)
		return fmt.Sprintf("%s has outlasted the lifetime of %s, and ends as an error after %d; "+
			"give it a longer-lived worker or a time limit", w.label(), display.Plural(int64(wait.Outlasted), "worker"), schedule.MaxOutlasted)
	case schedule.Isolation:
		return fmt.Sprintf("after losing %d workers, each needs an empty one for its last attempt", schedule.MaxAttempts-1)
	}
	return "the workers are busy"
}

// describeNeeds lists apart what an operator must allow and what a release must understand.
func describeNeeds(needs []string) (abilities, features string) {
	var own, understood []string
	for _, need := range needs {
		if text, isFeature := protocol.Describe(need); isFeature {
			understood = append(understood, text)
		} else {
			own = append(own, need)
		}
	}
	return strings.Join(own, " and "), strings.Join(understood, " and ")
}

// label names a task for people.
func (w *work) label() string {
	row := w.job.plan.Row(w.row)
	return fmt.Sprintf("%s on %s (n = %d, start %s, row %d)", row.Solver, strings.TrimSpace(row.Problem+" "+row.Parameters), row.N, row.Start, row.Index)
}
