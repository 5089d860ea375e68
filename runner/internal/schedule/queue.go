package schedule

import (
	"container/heap"
	"slices"
)

// Group names tasks that differ only in their start, and so should cost about the same.
type Group struct {
	Sweep   string
	Problem int
	Solver  int
	N       int64
	// Prior is a positive guess at one task's seconds, used until measurements correct it.
	Prior float64
	Needs Needs
	// Priority is that of the sweep. Higher goes first.
	Priority int32
}

type group[T any] struct {
	Group                    // its Needs follow what workers find out
	key                Group // as it was added
	queue              *queue[T]
	lane               *lane[T]
	line               line[T] // the tasks that have lost no worker and are pinned to none
	unfinished, leased int
	arrival            int // breaks ties between estimates
	heapIndex          int // -1 when not in the heap
	measured           mean
	estimate           float64 // seconds for one task
	// overlong says that one of its tasks has outlasted a worker, and cutAfter is the longest that such a task ran.
	overlong bool
	cutAfter float64
}

// queue holds one sweep's groups.
type queue[T any] struct {
	sweep    string
	priority int32
	groups   map[Group]*group[T]
	lanes    []*lane[T]
	arrivals int
	model    costModel
	unranked int // measurements since all estimates were last renewed
	// served is the work charged to this sweep: estimated when leased, corrected when finished.
	served float64
}

// enter makes t a member of a group, and quit undoes that. Groups, lanes and queues exist while they have members.
func (s *Scheduler[T]) enter(t *task[T], key Group) {
	q := s.queueFor(key.Sweep, key.Priority)
	g := q.groups[key]
	if g == nil {
		q.arrivals++
		g = &group[T]{Group: key, key: key, queue: q, lane: q.laneFor(key.Needs), arrival: q.arrivals, heapIndex: -1, estimate: q.model.predict(key)}
		q.groups[key] = g
	}
	t.group = g
	g.unfinished++
	g.lane.unfinished++
}

func (s *Scheduler[T]) quit(t *task[T]) {
	g, q := t.group, t.group.queue
	g.lane.unfinished--
	g.unfinished--
	if g.unfinished > 0 {
		return
	}
	delete(q.groups, g.key)
	if g.heapIndex >= 0 {
		heap.Remove(&g.lane.ready, g.heapIndex)
	}
	if g.lane.unfinished == 0 {
		q.lanes = without(q.lanes, g.lane)
	}
	if len(q.groups) == 0 {
		s.queues = without(s.queues, q)
	}
}

func without[E comparable](list []E, unwanted E) []E {
	return slices.DeleteFunc(list, func(e E) bool { return e == unwanted })
}

func (s *Scheduler[T]) queueFor(sweep string, priority int32) *queue[T] {
	if i := slices.IndexFunc(s.queues, func(q *queue[T]) bool { return q.sweep == sweep }); i >= 0 {
		return s.queues[i]
	}
	q := &queue[T]{sweep: sweep, priority: priority, groups: map[Group]*group[T]{}, model: newCostModel()}
	// A newcomer starts level with its equals: it neither waits for them nor shuts them out.
	found := false
	for _, other := range s.queues {
		if other.priority == priority && (!found || other.served < q.served) {
			q.served, found = other.served, true
		}
	}
	s.queues = append(s.queues, q)
	return q
}

// levelUp notes that q takes a turn. A sweep that is behind it had nothing that the worker could run, and may not
// save the turn for later, or it would shut the others out on the day that it can run.
func (s *Scheduler[T]) levelUp(q *queue[T]) {
	for _, other := range s.queues {
		if other.priority == q.priority {
			other.served = max(other.served, q.served)
		}
	}
}

// before reports whether q's turn comes before the other's.
func (q *queue[T]) before(other *queue[T]) bool {
	if q.priority != other.priority {
		return q.priority > other.priority
	}
	return q.served < other.served
}

// observe learns from a finished task of g.
func (q *queue[T]) observe(g *group[T], seconds float64) {
	if g.measured.count == 0 {
		q.model.learn(g.Group, seconds)
		q.unranked++
	}
	g.measured.add(seconds)
	g.estimate = g.measured.value()
	if g.heapIndex >= 0 {
		heap.Fix(&g.lane.ready, g.heapIndex)
	}
	// Renewing every estimate is linear in the groups. Doing it once the model has grown by half, or by a
	// sixteenth of the groups, keeps the cost per result small and still acts early on the first lessons.
	if q.unranked == 0 || q.unranked < min(q.model.overall.count/3, len(q.groups)/16) {
		return
	}
	q.unranked = 0
	for _, l := range q.lanes {
		for _, other := range l.ready {
			if other.measured.count == 0 {
				other.estimate = q.model.predict(other.Group)
			}
		}
		heap.Init(&l.ready)
	}
}
