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
}

type group[T any] struct {
	Group
	queue      *queue[T]
	line       line[T]
	unfinished int
	arrival    int // breaks ties between estimates
	heapIndex  int // -1 when not in the heap
	measured   mean
	estimate   float64 // seconds for one task
}

// queue holds one sweep's groups.
type queue[T any] struct {
	sweep  string
	groups map[Group]*group[T]
	// ready has the costliest group on top. It holds at least every group with a task waiting in its line.
	ready    groupHeap[T]
	arrivals int
	model    costModel
	unranked int // measurements since all estimates were last renewed
	// served is the work charged to this sweep: estimated when leased, corrected when finished.
	served float64
}

func (s *Scheduler[T]) queueFor(sweep string) *queue[T] {
	if i := slices.IndexFunc(s.queues, func(q *queue[T]) bool { return q.sweep == sweep }); i >= 0 {
		return s.queues[i]
	}
	q := &queue[T]{sweep: sweep, groups: map[Group]*group[T]{}, model: newCostModel()}
	// A newcomer starts level with the others: it neither waits for them nor shuts them out.
	if least := s.leastServed(); least != nil {
		q.served = least.served
	}
	s.queues = append(s.queues, q)
	return q
}

// leastServed returns the queue whose turn it is, or nil when none has a task waiting.
func (s *Scheduler[T]) leastServed() *queue[T] {
	var least *queue[T]
	for _, q := range s.queues {
		if (least == nil || q.served < least.served) && q.front() != nil {
			least = q
		}
	}
	return least
}

func (q *queue[T]) groupFor(key Group) *group[T] {
	g := q.groups[key]
	if g == nil {
		q.arrivals++
		g = &group[T]{Group: key, queue: q, arrival: q.arrivals, heapIndex: -1, estimate: q.model.predict(key)}
		q.groups[key] = g
	}
	return g
}

func (g *group[T]) push(t *task[T]) {
	g.line.push(t)
	if g.heapIndex < 0 {
		heap.Push(&g.queue.ready, g)
	}
}

func (q *queue[T]) remove(g *group[T]) {
	delete(q.groups, g.Group)
	if g.heapIndex >= 0 {
		heap.Remove(&q.ready, g.heapIndex)
	}
}

// front returns a waiting task of the costliest group, or nil.
func (q *queue[T]) front() *task[T] {
	for len(q.ready) > 0 {
		if t := q.ready[0].line.front(0); t != nil {
			return t
		}
		heap.Pop(&q.ready)
	}
	return nil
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
		heap.Fix(&q.ready, g.heapIndex)
	}
	// Renewing every estimate is linear in the groups. Doing it once the model has grown by half, or by a
	// sixteenth of the groups, keeps the cost per result small and still acts early on the first lessons.
	if q.unranked == 0 || q.unranked < min(q.model.overall.count/3, len(q.ready)/16) {
		return
	}
	q.unranked = 0
	for _, other := range q.ready {
		if other.measured.count == 0 {
			other.estimate = q.model.predict(other.Group)
		}
	}
	heap.Init(&q.ready)
}

type groupHeap[T any] []*group[T]

func (h groupHeap[T]) Len() int { return len(h) }

func (h groupHeap[T]) Less(i, j int) bool {
	if h[i].estimate != h[j].estimate {
		return h[i].estimate > h[j].estimate
	}
	return h[i].arrival < h[j].arrival
}

func (h groupHeap[T]) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].heapIndex, h[j].heapIndex = i, j
}

func (h *groupHeap[T]) Push(x any) {
	g := x.(*group[T])
	g.heapIndex = len(*h)
	*h = append(*h, g)
}

func (h *groupHeap[T]) Pop() any {
	last := len(*h) - 1
	g := (*h)[last]
	(*h)[last] = nil
	*h = (*h)[:last]
	g.heapIndex = -1
	return g
}
