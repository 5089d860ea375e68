package coordinator

import (
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/execute"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/store"
)

// Only a worker can see a program's script, and it may be edited at any time. So a task with a program goes to a worker
// even if it has a stored result. It carries that result's code, and the worker solves it unless its own is the same.

func hasProgram(solver *pb.Solver, problem *pb.Problem) bool {
	return solver.GetProgram() != "" || problem.GetProgram() != ""
}

// storedCode returns the code of the result that a job might reuse for a task, or "" if there is none.
func storedCode(b *store.Batch, j *job, taskID []byte) string {
	outcome, found := b.Stored(j.id, taskID, true)
	if !found {
		return ""
	}
	return execute.Code(outcome.Provenance())
}

// outcomeOf returns the stored result if a worker has confirmed it, and else stores the worker's own.
func outcomeOf(b *store.Batch, j *job, r taskResult) *store.Outcome {
	id, result := []byte(r.task[:len(plan.ID{})]), r.message
	if result == nil {
		return b.ComputedEncoded(id, r.status, r.parts.Compact, r.parts.Detail)
	}
	result.TaskId = id
	if !result.GetUnchanged() {
		return b.Computed(result)
	}
	outcome, found := b.Stored(j.id, result.TaskId, true)
	if found && execute.Code(outcome.Provenance()) == execute.Code(result.Provenance) {
		return outcome
	}
	failure := execute.Unsolved(pb.Status_STATUS_ERROR, "the stored result was deleted or replaced while a worker confirmed it: submit the sweep again")
	failure.TaskId, failure.Provenance = result.TaskId, result.Provenance
	return b.Computed(failure)
}
