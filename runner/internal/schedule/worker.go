package schedule

import (
	"math"
)

// Offer is what a worker brings.
type Offer struct {
	// Instance is the same for each connection of one process, or else empty.
	Instance string
	// Slots is 0 for a worker that is draining.
	Slots int
	// Memory bounds the sum of its tasks' needs, and Seconds the time for which it takes tasks. 0 sets no bound.
	Memory    int64
	Seconds   float64
	Abilities []string
	Held      []Held
}

// Held is a lease that a worker brings from an earlier connection.
type Held struct {
	Number uint64
	Task   TaskID
	// Seconds is how long ago the task started.
	Seconds float64
}

// Worker is one connection of a worker process.
type Worker[T any] struct {
	instance  string
	slots     int
	memory    int64
	joined    int     // the tick at which it did
	until     float64 // the tick at which it stops taking tasks
	abilities abilities

	// leases is in the order granted, which is the order the worker starts them: the first `slots` are running
	// and the rest are queued. A lease leaves only when the worker finishes or releases it.
	leases     []*lease[T]
	load       float64 // the sum of the leases' estimates
	usedMemory int64   // the sum of their needs, queued or not, since the worker starts them without asking
	lastNumber uint64
	bundles    []*bundle[T] // those that it has begun
	pinned     line[T]      // their waiting tasks

	silent   int // ticks since the last message
	busy     int // ticks since it last finished a task or had a free slot
	reserved bool
	touched  bool
	gone     bool
	at       [3]int // its position in each workerSet, from 1; 0 if it is not a member
	order    Order[T]
}

// Leases returns how many leases w holds.
func (w *Worker[T]) Leases() int { return len(w.leases) }

// Slots returns how many tasks w runs at once.
func (w *Worker[T]) Slots() int { return w.slots }

// suits reports whether w could run such a task if it had no other.
func (w *Worker[T]) suits(needs Needs) bool { return needs.memory <= w.memory && w.isAble(needs) }

func (w *Worker[T]) freeMemory() int64 { return max(0, w.memory-w.usedMemory) }

func (w *Worker[T]) isAble(needs Needs) bool { return w.abilities.cover(needs) }

// takesTasks reports whether w is neither draining nor overdue.
func (s *Scheduler[T]) takesTasks(w *Worker[T]) bool {
	return !w.gone && w.slots > 0 && w.silent <= s.leaseTicks
}

// isOpen reports whether w may be leased an ordinary task.
func (s *Scheduler[T]) isOpen(w *Worker[T]) bool {
	return s.takesTasks(w) && !w.reserved && (len(w.leases) == 0 || !w.leases[0].alone)
}

func (s *Scheduler[T]) touch(w *Worker[T]) {
	if !w.touched {
		w.touched, s.touched = true, append(s.touched, w)
	}
}

// pin gives w the rest of a bundle that it has begun.
func (s *Scheduler[T]) pin(b *bundle[T], w *Worker[T]) {
	b.worker, w.bundles = w, append(w.bundles, b)
	s.requeue(b)
}

// unpin lets other workers take over what is left of w's bundles.
func (s *Scheduler[T]) unpin(w *Worker[T]) {
	for _, b := range w.bundles {
		b.worker = nil
		s.requeue(b)
	}
	w.bundles = nil
}

func (s *Scheduler[T]) requeue(b *bundle[T]) {
	for _, t := range b.tasks {
		if t.place != nil && t.place != &s.quarantine {
			s.enqueue(t)
		}
	}
}

func (w *Worker[T]) forget(b *bundle[T]) { w.bundles = without(w.bundles, b) }

func newWorker[T any](offer Offer, now int) *Worker[T] {
	w := &Worker[T]{instance: offer.Instance, slots: offer.Slots, memory: math.MaxInt64, joined: now, until: math.Inf(1), abilities: newAbilities(offer.Abilities)}
	if offer.Memory > 0 {
		w.memory = offer.Memory
	}
	if offer.Seconds > 0 {
		w.until = float64(now) + offer.Seconds/TickSeconds
	}
	return w
}

// workerSet adds, removes and takes turns in constant time, in an order that depends only on the events.
type workerSet[T any] struct {
	kind    int // which of Worker.at it keeps
	members []*Worker[T]
	turn    int
}

func (s *workerSet[T]) set(w *Worker[T], member bool) {
	switch at := w.at[s.kind]; {
	case member && at == 0:
		s.members = append(s.members, w)
		w.at[s.kind] = len(s.members)
	case !member && at != 0:
		last := len(s.members) - 1
		s.members[at-1] = s.members[last]
		s.members[last].at[s.kind] = at
		s.members[last], s.members, w.at[s.kind] = nil, s.members[:last], 0
	}
}

// next returns each member of a set that is not empty in turn.
func (s *workerSet[T]) next() *Worker[T] {
	s.turn = (s.turn + 1) % len(s.members)
	return s.members[s.turn]
}
