package schedule

import (
	"math"
	"slices"
)

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// checkInvariants audits the whole state against the comments on its fields.
func checkInvariants[T any](t failer, s *Scheduler[T]) {
	t.Helper()
	unfinished := map[*group[T]]int{}
	for id, k := range s.tasks {
		unfinished[k.group]++
		if k.waiting == (k.lease != nil) {
			t.Fatalf("task %s: waiting %v with lease %v", id, k.waiting, k.lease)
		}
		if l := k.lease; l != nil {
			if l.task != k || !slices.Contains(s.workers, l.worker) || !slices.Contains(l.worker.leases, l) {
				t.Fatalf("task %s: no connected worker holds its lease", id)
			}
			continue
		}
		place := []*line[T]{&k.group.line, &s.suspects, &s.quarantine}[k.losses]
		if !slices.Contains(place.tasks, k) || k.losses == 0 && k.group.heapIndex < 0 {
			t.Fatalf("task %s waits after %d losses where nobody will find it", id, k.losses)
		}
	}
	groups := 0
	for _, q := range s.queues {
		if len(q.groups) == 0 {
			t.Fatalf("sweep %s has an empty queue", q.sweep)
		}
		for _, g := range q.groups {
			groups++
			if g.unfinished != unfinished[g] || !(g.estimate > 0) {
				t.Fatalf("group %v counts %d of %d tasks, at %g s", g.Group, g.unfinished, unfinished[g], g.estimate)
			}
		}
		for i, g := range q.ready {
			if g.heapIndex != i || i > 0 && q.ready.Less(i, (i-1)/2) {
				t.Fatalf("group %v is out of place in the heap", g.Group)
			}
		}
	}
	if groups != len(unfinished) {
		t.Fatalf("%d groups are kept, %d have tasks", groups, len(unfinished))
	}
	for _, w := range s.workers {
		load := 0.0
		for _, l := range w.leases {
			load += l.estimate
			if l.task != nil && (s.tasks[l.id] != l.task || l.task.lease != l) {
				t.Fatalf("lease %d is for a task that does not know it", l.number)
			}
			if l.alone && len(w.leases) != 1 {
				t.Fatalf("lease %d should be alone among %d", l.number, len(w.leases))
			}
		}
		if math.Abs(load-w.load) > 1e-6 {
			t.Fatalf("a worker's load is %g, its leases sum to %g", w.load, load)
		}
	}
}
