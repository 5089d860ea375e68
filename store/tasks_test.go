package store

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTableOfTasksAgreesWithAMapAcrossMerges(t *testing.T) {
	const tasks = 5000
	random := rand.New(rand.NewPCG(1, 2))
	tables, twin := newTables(), map[string][]uint64{}
	number := uint64(0)
	for range 20 {
		var changes taskChanges
		for range taskShards * maxRecent / 6 {
			id := fmt.Sprint(random.IntN(tasks))
			if results := twin[id]; len(results) > 0 && random.IntN(3) == 0 {
				k := random.IntN(len(results))
				changes.add(taskResult{hash: taskHash([]byte(id)), result: results[k], removal: true})
				twin[id] = slices.Delete(results, k, k+1)
				continue
			}
			number++
			changes.add(taskResult{hash: taskHash([]byte(id)), result: number})
			twin[id] = append(twin[id], number)
		}
		txn := tables.Txn(true)
		changes.apply(txn)
		txn.Commit()
		finder := taskFinder{txn: tables.Txn(false)}
		for id, want := range twin {
			var got []uint64
			for _, r := range finder.resultsOf([]byte(id)) {
				got = append(got, r.result)
			}
			if slices.Sort(got); !slices.Equal(got, want) {
				t.Fatalf("task %s has the results %v, want %v", id, got, want)
			}
		}
	}
}
