package coordinator

import (
	"fmt"
	"time"

	"github.com/optsweep/optsweep/internal/display"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/execute"
	"github.com/optsweep/optsweep/runner/internal/protocol"
	"github.com/optsweep/optsweep/runner/internal/schedule"
)

// receive applies a message from a worker.
func (h *hub) receive(s *session, m *pb.WorkRequest, completions []completion) {
	h.step(func() {
		if h.sessions[s.worker] == nil { // it will send its results again on its next connection
			return
		}
		s.quiet = 0
		h.scheduler.Heard(s.worker)
		if m.Slots != nil {
			h.scheduler.Resized(s.worker, int(*m.Slots))
		}
		for _, number := range m.Released {
			h.scheduler.Released(s.worker, number)
		}
		for _, shortfall := range m.Shortfalls {
			h.fellShort(s, shortfall)
		}
		if len(completions) > 0 {
			h.complete(s, completions)
		}
	})
}

// complete sends a duplicate through the ledger too, so that it is not acknowledged before the first is on disk.
func (h *hub) complete(s *session, completions []completion) {
	d := delivery{from: s.outbox, leases: make([]uint64, 0, len(completions)), results: make([]taskResult, 0, len(completions))}
	for _, c := range completions {
		d.leases = append(d.leases, c.lease)
		if w, found := h.scheduler.Running(s.worker, c.lease); found && c.fault == nil {
			c.fault = protocol.CheckPoint(c.pointSize, w.task.N)
		}
		if c.fault != nil {
			c.taskResult, c.seconds = h.reject(s, c.fault), 0
		}
		if id, first := h.scheduler.Finished(s.worker, c.lease, c.seconds); first {
			c.task = id
			d.results = append(d.results, c.taskResult)
		}
	}
	s.finished += int64(len(completions))
	h.config.Counts.RepeatedResults.Add(int64(len(d.leases) - len(d.results)))
	h.ledger.deliver(d)
	if h.scheduler.Len() == 0 || s.worker.Slots() == 0 {
		h.ledger.rush()
	}
}

// reject returns the error row that stands for an impossible result. Trying again would only repeat a fault in the
// solver, and an error is never reused.
func (h *hub) reject(s *session, fault error) taskResult {
	h.config.Log.Warn("rejected a result", "worker", s.info.Name, "reason", fault.Error())
	return errorResult(s, "the worker's result was rejected: "+fault.Error())
}

func (h *hub) fellShort(s *session, shortfall *pb.Shortfall) {
	if shortfall.RunTime == nil {
		h.scheduler.Outgrew(s.worker, shortfall.Lease, shortfall.MemoryBytes)
		return
	}
	ran, age := shortfall.RunTime.AsDuration(), shortfall.WorkerAge.AsDuration()
	if id, givenUp := h.scheduler.Outlasted(s.worker, shortfall.Lease, ran.Seconds(), age.Seconds()); givenUp {
		h.giveUp(id, s, fmt.Sprintf("the task outlasted the lifetime of %d workers, the last after running for %s: "+
			"give it a longer-lived worker or a time limit", schedule.MaxOutlasted, display.Duration(ran.Round(time.Millisecond))))
	}
}

// giveUp stores an error for a task that the scheduler has ended without a result.
func (h *hub) giveUp(id schedule.TaskID, last *session, reason string) {
	result := errorResult(last, reason)
	result.task = id
	h.ledger.deliver(delivery{results: []taskResult{result}})
}

func errorResult(s *session, message string) taskResult {
	result := execute.Unsolved(pb.Status_STATUS_ERROR, message)
	result.Provenance = &pb.Provenance{Worker: s.info.Name, Version: s.info.Version}
	return resultFrom(result)
}
