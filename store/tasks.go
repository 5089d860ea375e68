package store

import (
	"cmp"
	"hash/maphash"
	"slices"

	"github.com/hashicorp/go-memdb"
)

const (
	// taskShards is how many entries the table of tasks has. With an entry for each result, it would take ten times
	// the memory, and more time than all the rest of a commit.
	taskShards = 256
	// maxRecent balances the search through a shard's recent changes against the copying that a merge takes.
	maxRecent = 128
)

// taskShard lists the results of the tasks whose ids hash to its number. Like a block, it grows by being replaced
// with one that appends to the same array.
type taskShard struct {
	number uint64
	sorted []taskResult // by hash
	recent []taskResult // the additions and removals since the last merge
}

type taskResult struct {
	hash   uint64 // of the task's id
	result uint64 // its number in the journal; a later result has a higher one
	// sweep is one that the result was computed for, or 0. It matters only while that sweep is running.
	sweep    uint32
	reusable bool
	// removal cancels every entry of the same result.
	removal bool
}

var taskSeed = maphash.MakeSeed()

func taskHash(id []byte) uint64 { return maphash.Bytes(taskSeed, id) }

func compareHash(r taskResult, hash uint64) int { return cmp.Compare(r.hash, hash) }

// resultsOf returns the results of a task, and of any other whose id has the same hash.
func resultsOf(txn *memdb.Txn, taskID []byte) (results []taskResult) {
	hash := taskHash(taskID)
	shard := find[taskShard](txn, taskTable, hash%taskShards)
	if shard == nil {
		return nil
	}
	i, _ := slices.BinarySearchFunc(shard.sorted, hash, compareHash)
	for ; i < len(shard.sorted) && shard.sorted[i].hash == hash; i++ {
		results = append(results, shard.sorted[i])
	}
	for _, change := range shard.recent {
		switch {
		case change.hash != hash:
		case change.removal:
			results = slices.DeleteFunc(results, func(r taskResult) bool { return r.result == change.result })
		default:
			results = append(results, change)
		}
	}
	return results
}

// merge moves the recent changes into a new sorted array.
func (s *taskShard) merge() {
	var added []taskResult
	removed := map[uint64]bool{}
	for _, change := range s.recent {
		if change.removal {
			removed[change.result] = true
		} else {
			added = append(added, change)
		}
	}
	slices.SortFunc(added, func(a, b taskResult) int { return compareHash(a, b.hash) })
	merged, rest := make([]taskResult, 0, len(s.sorted)+len(added)), s.sorted
	for _, r := range added {
		before, _ := slices.BinarySearchFunc(rest, r.hash, compareHash)
		merged, rest = append(append(merged, rest[:before]...), r), rest[before:]
	}
	merged = append(merged, rest...)
	if len(removed) > 0 {
		merged = slices.DeleteFunc(merged, func(r taskResult) bool { return removed[r.result] })
	}
	s.sorted, s.recent = merged, nil
}

// taskChanges gathers changes to the table of tasks, by shard.
type taskChanges [taskShards][]taskResult

func (c *taskChanges) add(change taskResult) {
	number := change.hash % taskShards
	c[number] = append(c[number], change)
}

// apply replaces each shard that has changes.
func (c *taskChanges) apply(txn *memdb.Txn) {
	for number, changes := range c {
		if len(changes) == 0 {
			continue
		}
		shard := taskShard{number: uint64(number)}
		if old := find[taskShard](txn, taskTable, shard.number); old != nil {
			shard = *old
		}
		shard.recent = append(shard.recent, changes...)
		if len(shard.recent) > maxRecent {
			shard.merge()
		}
		must(txn.Insert(taskTable, &shard))
	}
}
