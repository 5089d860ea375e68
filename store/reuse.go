package store

import (
	"bytes"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// isReusable is false for the statuses that may owe something to the machine or the moment.
func isReusable(status pb.Status) bool {
	switch status {
	case pb.Status_STATUS_ERROR, pb.Status_STATUS_TIME_LIMIT, pb.Status_STATUS_SKIPPED, pb.Status_STATUS_UNSPECIFIED:
		return false
	}
	return true
}

// newTaskResult describes a result that was computed for a sweep, or for one that no longer matters if that is 0.
func newTaskResult(result summary, number, sweep uint64) taskResult {
	return taskResult{hash: taskHash(result.taskID), result: number, sweep: uint32(sweep), reusable: isReusable(result.status)}
}

// Stored finds a committed result that spares a sweep the task: one that was computed for another of its rows,
// whatever its status, or else, if reuse is set and the sweep is not fresh, the latest reusable one of any submission.
// The outcome is valid only in this batch.
func (b *Batch) Stored(sweep string, taskID []byte, reuse bool) (o *Outcome, found bool) {
	e := b.running(sweep)
	if e == nil {
		return nil, false
	}
	var own, reusable uint64
	for _, r := range b.tasks.resultsOf(taskID) {
		if uint64(r.sweep) == e.number {
			own = r.result
		}
		if r.reusable {
			reusable = max(reusable, r.result)
		}
	}
	number := own
	if own == 0 && reuse && !e.info.Fresh {
		number = reusable
	}
	if number == 0 {
		return nil, false
	}
	stored, err := b.store.journal.Result(number)
	if err == nil {
		o, err = decodeOutcome(stored)
	}
	if b.fail(err) || !bytes.Equal(o.taskID, taskID) { // two ids may have one hash
		return nil, false
	}
	o.reused = own == 0
	return o, true
}
