package schedule

import (
	"container/heap"
	"math/bits"
	"slices"
	"strings"
)

// Needs is what a task asks of a worker.
type Needs struct {
	abilities string // sorted, and joined by a character that no name has
	memory    int64
}

const separator = "\x00"

// NewNeeds rounds the memory up by at most a sixteenth, and counts less than 1 MiB as none, so that a sweep has
// few different needs.
func NewNeeds(abilities []string, memory int64) Needs {
	needs := Needs{}
	if len(abilities) > 0 {
		needs.abilities = strings.Join(slices.Compact(slices.Sorted(slices.Values(abilities))), separator)
	}
	if memory = min(memory, 1<<60); memory >= 1<<20 {
		step := int64(1) << (bits.Len64(uint64(memory)) - 5)
		needs.memory = (memory + step - 1) / step * step
	}
	return needs
}

// Abilities lists what the worker must have announced.
func (n Needs) Abilities() []string {
	if n.abilities == "" {
		return nil
	}
	return strings.Split(n.abilities, separator)
}

// Memory returns the bytes that are set aside for the task.
func (n Needs) Memory() int64 { return n.memory }

// abilities is the set that a worker has announced.
type abilities map[string]bool

func newAbilities(names []string) abilities {
	set := abilities{}
	for _, name := range names {
		set[name] = true
	}
	return set
}

func (a abilities) cover(needs Needs) bool {
	for rest := needs.abilities; rest != ""; {
		var name string
		name, rest, _ = strings.Cut(rest, separator)
		if !a[name] {
			return false
		}
	}
	return true
}

// lane holds those groups of one sweep that have the same needs, so that a worker can pass them all by at once.
type lane[T any] struct {
	needs Needs
	// ready has the costliest group on top. It holds at least every group with a task in its line.
	ready              groupHeap[T]
	suspects           line[T] // the tasks that have lost a worker, which go first
	unfinished, leased int
}

func (q *queue[T]) laneFor(needs Needs) *lane[T] {
	if i := slices.IndexFunc(q.lanes, func(l *lane[T]) bool { return l.needs == needs }); i >= 0 {
		return q.lanes[i]
	}
	l := &lane[T]{needs: needs}
	q.lanes = append(q.lanes, l)
	return l
}

func (g *group[T]) push(t *task[T]) {
	g.line.push(t)
	if g.heapIndex < 0 {
		heap.Push(&g.lane.ready, g)
	}
}

// outlasts reports whether g's tasks are known to take longer than that. A mere guess must not keep them from
// every worker for ever.
func (g *group[T]) outlasts(left timeLeft) bool {
	return g.measured.count > 0 && g.estimate > left.seconds || !left.fresh && g.cutAfter > left.seconds
}

// front returns the lane's next task for a worker with that much time left, or nil.
func (l *lane[T]) front(left timeLeft) *task[T] {
	if t := l.suspects.front(); t != nil && !t.group.outlasts(left) {
		return t
	}
	for len(l.ready) > 0 && l.ready[0].line.front() == nil {
		heap.Pop(&l.ready)
	}
	if len(l.ready) > 0 && !l.ready[0].outlasts(left) {
		return l.ready[0].line.front()
	}
	// The cheap groups gather at the end of the heap. Looking at a few bounds the cost of finding none.
	const looks = 32
	for _, g := range slices.Backward(l.ready[max(0, len(l.ready)-looks):]) {
		if t := g.line.front(); t != nil && !g.outlasts(left) {
			return t
		}
	}
	return nil
}

type groupHeap[T any] []*group[T]

func (g *group[T]) before(other *group[T]) bool {
	if g.overlong != other.overlong {
		return other.overlong
	}
	if g.estimate != other.estimate {
		return g.estimate > other.estimate
	}
	return g.arrival < other.arrival
}

func (h groupHeap[T]) Len() int { return len(h) }

func (h groupHeap[T]) Less(i, j int) bool { return h[i].before(h[j]) }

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
