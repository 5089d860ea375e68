package worker

import (
	"testing"
	"testing/synctest"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

func TestTasksShareTheWorkersMemory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const mb = 1 << 20
		held := newLeases(3)
		held.memory.limit = 100 * mb
		held.obey(&pb.WorkResponse{Leases: []*pb.Lease{{Number: 1}, {Number: 2, MemoryBytes: 10 * mb}, {Number: 3, MemoryBytes: 50 * mb}}}, nil)
		first, second := held.start(), held.start()
		if !held.grow(first, 80*mb) || held.grow(second, 30*mb) {
			t.Fatalf("%d bytes are in use", held.memory.used)
		}
		held.finish(second, completion{lease: 2})
		if m, completions, _ := held.report(); len(completions) > 0 || len(m.Shortfalls) != 1 || m.Shortfalls[0].MemoryBytes != 30*mb {
			t.Fatalf("the report is %v", m)
		}
		started := make(chan *lease, 1)
		go func() { started <- held.start() }()
		if synctest.Wait(); len(started) > 0 {
			t.Fatal("a task started beside one that had grown into its memory")
		}
		held.finish(first, completion{lease: 1})
		if l := <-started; l.number != 3 || held.memory.used != 50*mb {
			t.Errorf("lease %d started, with %d bytes in use", l.number, held.memory.used)
		}
	})
}
