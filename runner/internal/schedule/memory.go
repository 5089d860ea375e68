package schedule

import (
	"container/heap"
	"slices"
)

// Outgrew ends a lease whose task turned out to need that much memory. So do the others of its group, which have the
// same problem and solver, and the groups that must share their workers.
func (s *Scheduler[T]) Outgrew(w *Worker[T], number uint64, memory int64) {
	_, t := s.take(w, number)
	if t == nil {
		return
	}
	s.raise(t.group, memory)
	if t.bundle != nil {
		for _, other := range t.bundle.tasks {
			if s.tasks[other.id] == other {
				s.raise(other.group, memory)
			}
		}
		s.unpinOutgrown()
	}
	s.enqueue(t)
}

// raise moves a group to the lane of those that need more memory.
func (s *Scheduler[T]) raise(g *group[T], memory int64) {
	needs := NewNeeds(g.Needs.Abilities(), memory)
	if needs.memory <= g.Needs.memory {
		return
	}
	from, to := g.lane, g.queue.laneFor(needs)
	if g.heapIndex >= 0 {
		heap.Remove(&from.ready, g.heapIndex)
		heap.Push(&to.ready, g)
	}
	for _, t := range from.suspects.tasks {
		if t.group == g && t.place == &from.suspects {
			to.suspects.push(t)
		}
	}
	g.Needs, g.lane = needs, to
	from.unfinished, to.unfinished = from.unfinished-g.unfinished, to.unfinished+g.unfinished
	from.leased, to.leased = from.leased-g.leased, to.leased+g.leased
	if from.unfinished == 0 {
		g.queue.lanes = without(g.queue.lanes, from)
	}
	s.supplied, s.isolating = true, true
}

// unpinOutgrown frees the bundles that their workers are now too small for.
func (s *Scheduler[T]) unpinOutgrown() {
	for _, w := range s.workers.members {
		for _, b := range slices.Clone(w.bundles) {
			if !s.fits(b, w) {
				w.forget(b)
				b.worker = nil
				s.requeue(b)
				s.touch(w)
			}
		}
	}
}

// fits reports whether w could run all that is left of a bundle.
func (s *Scheduler[T]) fits(b *bundle[T], w *Worker[T]) bool {
	return !slices.ContainsFunc(b.tasks, func(t *task[T]) bool { return s.tasks[t.id] == t && !w.suits(t.group.Needs) })
}
