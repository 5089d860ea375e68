package store

import (
	bolt "go.etcd.io/bbolt"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// taskKey is a task's id without a pointer, so that the collector need not look at millions of them.
type taskKey [32]byte

func keyOf(id []byte) (k taskKey) {
	copy(k[:], id)
	return k
}

// reusableResult locates the latest result of a task that a later submission may take.
type reusableResult struct {
	at rowRef
	// detail orders results by age across sweeps, since details are numbered as they arrive.
	detail uint64
}

// isReusable is false for the statuses that may owe something to the machine or the moment.
func isReusable(status pb.Status) bool {
	switch status {
	case pb.Status_STATUS_ERROR, pb.Status_STATUS_TIME_LIMIT, pb.Status_STATUS_SKIPPED, pb.Status_STATUS_UNSPECIFIED:
		return false
	}
	return true
}

func (s *Store) indexForReuse(row *pb.Row, at rowRef, detail uint64) {
	if id := row.Result.TaskId; isReusable(row.Result.Status) && detail >= s.reusable[keyOf(id)].detail {
		s.reusable[keyOf(id)] = reusableResult{at, detail}
	}
}

// Stored finds a committed result that spares a sweep the task: one that the sweep already has for another
// row, whatever its status, or else, if reuse is set and the sweep is not fresh, a reusable one from any submission.
func (b *Batch) Stored(sweep string, taskID []byte, reuse bool) (o Outcome, found bool) {
	e, own := b.running(sweep)
	if e == nil {
		return o, false
	}
	at := rowRef{sweep: e.Number}
	if at.position, found = own.positions[keyOf(taskID)]; !found {
		earlier, found := b.store.reusable[keyOf(taskID)]
		if !found || !reuse || e.info.Fresh {
			return o, false
		}
		at = earlier.at
	}
	err := b.store.db.View(func(tx *bolt.Tx) error {
		value, err := get(tx.Bucket(rowBucket), at.key())
		if err != nil {
			return err
		}
		row, detail, err := decodeRow(value)
		o = Outcome{result: row.GetResult(), detail: detail, reused: row.GetReused() || at.sweep != e.Number}
		return err
	})
	return o, !b.fail(err)
}
