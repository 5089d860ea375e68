package store

import (
	"bytes"
	"hash/maphash"
	"slices"

	"github.com/hashicorp/go-memdb"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// taskBuckets is how many entries the table of tasks has at most. An entry for each result would take ten times
// the memory, and give the collector millions of pointers to follow.
const taskBuckets = 1 << 13

// taskBucket lists the results of the tasks whose ids hash to its number. Like a block, it grows by being replaced
// with one that appends to the same array.
type taskBucket struct {
	number  uint64
	results []taskResult
}

type taskResult struct {
	hash   uint64 // of the task's id
	result uint64 // its number in the journal; a later result has a higher one
	// sweep is one that the result was computed for, or 0. It matters only while that sweep is running.
	sweep    uint32
	reusable bool
}

var taskSeed = maphash.MakeSeed()

func taskHash(id []byte) uint64 { return maphash.Bytes(taskSeed, id) }

// isReusable is false for the statuses that may owe something to the machine or the moment.
func isReusable(status pb.Status) bool {
	switch status {
	case pb.Status_STATUS_ERROR, pb.Status_STATUS_TIME_LIMIT, pb.Status_STATUS_SKIPPED, pb.Status_STATUS_UNSPECIFIED:
		return false
	}
	return true
}

// taskWriter changes the table of tasks, and replaces each bucket once in a transaction.
type taskWriter struct {
	txn      *memdb.Txn
	replaced map[uint64]*taskBucket
}

func newTaskWriter(txn *memdb.Txn) *taskWriter { return &taskWriter{txn, map[uint64]*taskBucket{}} }

// bucket returns a bucket that no reader can see yet.
func (w *taskWriter) bucket(hash uint64) *taskBucket {
	number := hash % taskBuckets
	b := w.replaced[number]
	if b == nil {
		b = &taskBucket{number: number}
		if old := find[taskBucket](w.txn, taskTable, number); old != nil {
			b.results = old.results
		}
		must(w.txn.Insert(taskTable, b))
		w.replaced[number] = b
	}
	return b
}

func (w *taskWriter) add(result *pb.Result, number, sweep uint64) {
	hash := taskHash(result.TaskId)
	b := w.bucket(hash)
	b.results = append(b.results, taskResult{hash, number, uint32(sweep), isReusable(result.Status)})
}

// remove forgets results, given the hash of each one's task by its number.
func (w *taskWriter) remove(hashes map[uint64]uint64) {
	done := map[*taskBucket]bool{}
	for _, hash := range hashes {
		if b := w.bucket(hash); !done[b] {
			done[b] = true
			b.results = slices.DeleteFunc(slices.Clone(b.results), func(r taskResult) bool {
				_, removed := hashes[r.result]
				return removed
			})
		}
	}
}

// Stored finds a committed result that spares a sweep the task: one that was computed for another of its rows,
// whatever its status, or else, if reuse is set and the sweep is not fresh, the latest reusable one of any submission.
// The outcome is valid only in this batch.
func (b *Batch) Stored(sweep string, taskID []byte, reuse bool) (o *Outcome, found bool) {
	e := b.running(sweep)
	if e == nil {
		return nil, false
	}
	own, reusable := resultsOf(b.txn, taskID, e.number)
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
	if b.fail(err) || !bytes.Equal(o.result.TaskId, taskID) { // two ids may have one hash
		return nil, false
	}
	o.reused = own == 0
	return o, true
}

// resultsOf returns the numbers of the result that a task has had for a sweep, and of its latest reusable one.
// Each is 0 if there is none.
func resultsOf(txn *memdb.Txn, taskID []byte, sweep uint64) (own, reusable uint64) {
	hash := taskHash(taskID)
	bucket := find[taskBucket](txn, taskTable, hash%taskBuckets)
	if bucket == nil {
		return 0, 0
	}
	for _, r := range bucket.results {
		if r.hash != hash {
			continue
		}
		if uint64(r.sweep) == sweep {
			own = r.result
		}
		if r.reusable {
			reusable = max(reusable, r.result)
		}
	}
	return own, reusable
}
