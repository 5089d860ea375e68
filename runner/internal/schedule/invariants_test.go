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
	checkTasks(t, s)
	checkQueues(t, s)
	for _, w := range s.workers.members {
		checkWorker(t, s, w)
	}
	for _, w := range slices.Concat(s.idle.members, s.backlogged.members) {
		if w.gone && !w.touched {
			t.Fatalf("a worker that has gone is still in a set")
		}
	}
}

func checkTasks[T any](t failer, s *Scheduler[T]) {
	leased := 0
	for id, k := range s.tasks {
		if (k.place != nil) == (k.lease != nil) || k.losses < 0 || k.losses >= MaxAttempts || k.attempt <= k.losses {
			t.Fatalf("task %s: place %v and lease %v, at attempt %d after %d losses", id, k.place, k.lease, k.attempt, k.losses)
		}
		var pinnedTo *Worker[T]
		if k.bundle != nil {
			pinnedTo = k.bundle.worker
		}
		if pinnedTo != nil && (pinnedTo.gone || pinnedTo.slots == 0 || !slices.Contains(pinnedTo.bundles, k.bundle)) {
			t.Fatalf("task %s is pinned to a worker that will not run it", id)
		}
		if l := k.lease; l != nil {
			if leased++; l.task != k || l.worker.gone || !slices.Contains(l.worker.leases, l) {
				t.Fatalf("task %s: no connected worker holds its lease", id)
			}
			continue
		}
		place := &k.group.line
		switch {
		case k.losses == MaxAttempts-1:
			place = &s.quarantine
		case pinnedTo != nil:
			place = &pinnedTo.pinned
		case k.losses > 0:
			place = &k.group.lane.suspects
		}
		if k.place != place || !slices.Contains(place.tasks, k) || place == &k.group.line && k.group.heapIndex < 0 {
			t.Fatalf("task %s waits after %d losses where nobody will find it", id, k.losses)
		}
	}
	if leased != s.leased {
		t.Fatalf("%d tasks are leased, and %d counted", leased, s.leased)
	}
}

func checkQueues[T any](t failer, s *Scheduler[T]) {
	type tally struct{ unfinished, leased int }
	inGroup, inLane := map[*group[T]]int{}, map[*lane[T]]tally{}
	for _, k := range s.tasks {
		inGroup[k.group]++
		n := inLane[k.group.lane]
		if n.unfinished++; k.lease != nil {
			n.leased++
		}
		inLane[k.group.lane] = n
	}
	groups, lanes := 0, 0
	for _, q := range s.queues {
		if len(q.groups) == 0 || math.IsNaN(q.served) {
			t.Fatalf("sweep %s has %d groups, and was served %g s", q.sweep, len(q.groups), q.served)
		}
		groups, lanes = groups+len(q.groups), lanes+len(q.lanes)
		for _, g := range q.groups {
			if g.unfinished != inGroup[g] || !(g.estimate > 0) || g.lane.needs != g.Needs {
				t.Fatalf("group %v counts %d of %d tasks, at %g s", g.Group, g.unfinished, inGroup[g], g.estimate)
			}
		}
		for _, l := range q.lanes {
			if inLane[l] != (tally{l.unfinished, l.leased}) {
				t.Fatalf("a lane counts %d tasks and %d leases, and has %v", l.unfinished, l.leased, inLane[l])
			}
			for i, g := range l.ready {
				if g.heapIndex != i || i > 0 && l.ready.Less(i, (i-1)/2) {
					t.Fatalf("group %v is out of place in the heap", g.Group)
				}
			}
		}
	}
	if groups != len(inGroup) || lanes != len(inLane) {
		t.Fatalf("%d groups and %d lanes are kept; %d and %d have tasks", groups, lanes, len(inGroup), len(inLane))
	}
}

func checkWorker[T any](t failer, s *Scheduler[T], w *Worker[T]) {
	load, memory := 0.0, int64(0)
	for _, l := range w.leases {
		load, memory = load+l.estimate, memory+l.memory
		if l.task != nil && (s.tasks[l.id] != l.task || l.task.lease != l) {
			t.Fatalf("lease %d is for a task that does not know it", l.number)
		}
		if l.alone && len(w.leases) != 1 {
			t.Fatalf("lease %d should be alone among %d", l.number, len(w.leases))
		}
	}
	if math.Abs(load-w.load) > 1e-6 || memory != w.usedMemory {
		t.Fatalf("a worker counts %g s and %d of %d bytes; its leases have %g s and %d", w.load, w.usedMemory, w.memory, load, memory)
	}
	for _, b := range w.bundles {
		if b.worker != w || b.unfinished == 0 {
			t.Fatalf("a worker keeps a bundle that is not its own")
		}
	}
	idle, backlogged := s.isOpen(w) && len(w.leases) < w.slots, s.takesTasks(w) && len(w.leases) > w.slots
	if !w.touched && (idle != (w.at[s.idle.kind] > 0) || backlogged != (w.at[s.backlogged.kind] > 0)) {
		t.Fatalf("a worker with %d leases for %d slots is in the sets %v", len(w.leases), w.slots, w.at)
	}
}
