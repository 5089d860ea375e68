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
	// inRecent has a bit set for each of those, chosen by its hash. It spares most searches the reading of them.
	inRecent [filterWords]uint64
}

const filterWords = 16

// filterBit uses other bits of the hash than the choice of the shard does.
func filterBit(hash uint64) (word int, bit uint64) {
	return int(hash >> 32 % filterWords), 1 << (hash >> 58)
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

// search returns the place of the first result whose hash is not less than the given one. Hashes are uniform, so two
// interpolations come within a few places of it, and read far less memory than bisection would.
func search(sorted []taskResult, hash uint64) int {
	if len(sorted) == 0 {
		return 0
	}
	perHash := float64(len(sorted)) * 0x1p-64
	i := min(int(float64(hash)*perHash), len(sorted)-1)
	i += int((float64(hash) - float64(sorted[i].hash)) * perHash)
	i = min(max(i, 0), len(sorted))
	for i > 0 && sorted[i-1].hash >= hash {
		i--
	}
	for i < len(sorted) && sorted[i].hash < hash {
		i++
	}
	return i
}

// taskFinder searches the table of tasks in one transaction, and looks each shard up only once.
type taskFinder struct {
	txn    *memdb.Txn
	shards [taskShards]*taskShard
}

func (f *taskFinder) shard(number uint64) *taskShard {
	if f.shards[number] == nil {
		f.shards[number] = cmp.Or(find[taskShard](f.txn, taskTable, number), &emptyShard)
	}
	return f.shards[number]
}

var emptyShard taskShard

// resultsOf returns the results of a task, and of any other whose id has the same hash.
func (f *taskFinder) resultsOf(taskID []byte) (results []taskResult) {
	hash := taskHash(taskID)
	shard := f.shard(hash % taskShards)
	for i := search(shard.sorted, hash); i < len(shard.sorted) && shard.sorted[i].hash == hash; i++ {
		results = append(results, shard.sorted[i])
	}
	if word, bit := filterBit(hash); shard.inRecent[word]&bit == 0 {
		return results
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
	*s = taskShard{number: s.number, sorted: merged}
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
		for _, change := range changes {
			word, bit := filterBit(change.hash)
			shard.inRecent[word] |= bit
		}
		if len(shard.recent) > maxRecent {
			shard.merge()
		}
		must(txn.Insert(taskTable, &shard))
	}
}
