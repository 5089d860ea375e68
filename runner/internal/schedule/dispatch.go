package schedule

import "slices"

// Order is what to tell one worker: first the grants, then the rest.
type Order[T any] struct {
	Worker *Worker[T]
	Grants []Grant[T]
	Recall []uint64 // leases to release unless they have started
	Abort  []uint64 // leases to stop and release
}

// Grant is a new lease.
type Grant[T any] struct {
	Number  uint64
	Attempt int
	Memory  int64 // set aside for it
	Payload T
}

// Dispatch acts on the events so far, and returns the orders that follow from them.
func (s *Scheduler[T]) Dispatch() (orders []Order[T]) {
	s.isolate()
	s.classify()
	if s.supplied {
		s.supplied = false
		for _, w := range s.idle.members {
			if s.leased == len(s.tasks) {
				break
			}
			s.fillSlot(w)
		}
	}
	s.deal(s.fillSlot)
	s.deal(s.leaseAhead)
	s.classify()
	s.recall()

	for _, w := range s.touched {
		if o := w.order; !w.gone && len(o.Grants)+len(o.Recall)+len(o.Abort) > 0 {
			o.Worker = w
			orders = append(orders, o)
		}
		w.order, w.touched = Order[T]{}, false
	}
	clear(s.touched)
	s.touched = s.touched[:0]
	return orders
}

func (s *Scheduler[T]) classify() {
	for _, w := range s.touched {
		s.idle.set(w, s.isOpen(w) && len(w.leases) < w.slots)
		s.backlogged.set(w, s.takesTasks(w) && len(w.leases) > w.slots)
	}
}

// deal hands out tasks one at a time round the touched workers, so that the costliest are spread among them.
func (s *Scheduler[T]) deal(give func(*Worker[T]) bool) {
	for round := slices.Clone(s.touched); len(round) > 0; {
		round = slices.DeleteFunc(round, func(w *Worker[T]) bool { return s.leased == len(s.tasks) || !give(w) })
	}
}

// fillSlot leases a task for a free slot of w, and reports whether it could.
func (s *Scheduler[T]) fillSlot(w *Worker[T]) bool {
	if len(w.leases) >= w.slots || !s.isOpen(w) {
		return false
	}
	t := s.next(w)
	if free := w.freeMemory(); t != nil && t.group.Needs.memory > free {
		if t.place == &w.pinned {
			return false
		}
		// Only tasks so small that all slots full of them leave room for this one may pass it, so it cannot starve.
		t = s.best(w, min(free, (w.memory-t.group.Needs.memory)/int64(w.slots)))
	}
	if t != nil {
		s.grant(w, t)
	}
	return t != nil
}

// leaseAhead leases a task to wait behind w's running ones, and reports whether it could. A suspect may not wait:
// it would be blamed for another loss without having run. Nor may the first of a bundle, which cannot be recalled.
func (s *Scheduler[T]) leaseAhead(w *Worker[T]) bool {
	if !s.isOpen(w) || w.busy >= stallTicks || len(w.leases) >= maxLeasesPerSlot*w.slots {
		return false
	}
	t := s.next(w)
	if t == nil || t.losses > 0 || t.group.overlong || t.bundle != nil && t.place != &w.pinned ||
		t.group.Needs.memory > w.freeMemory() || w.load+t.group.estimate > s.horizonFor(t)*float64(w.slots) {
		return false
	}
	s.grant(w, t)
	return true
}

func (s *Scheduler[T]) horizonFor(t *task[T]) float64 {
	if workers := len(s.workers.members); workers > 1 && t.group.measured.count == 0 && len(s.tasks)-s.leased < lastTasks*workers {
		return lastHorizon
	}
	return horizon
}

// next returns the task that w should have next, once it has room, or nil.
func (s *Scheduler[T]) next(w *Worker[T]) *task[T] {
	if t := w.pinned.front(); t != nil {
		return t
	}
	return s.best(w, w.memory)
}

// best takes the first sweep in turn that has a task for w within that much memory, and returns the first of those.
func (s *Scheduler[T]) best(w *Worker[T], memory int64) (best *task[T]) {
	left := s.timeLeft(w)
	for _, q := range s.queues {
		if best != nil && !q.before(best.group.queue) {
			continue
		}
		for _, l := range q.lanes {
			if l.leased == l.unfinished || l.needs.memory > memory || !w.isAble(l.needs) {
				continue
			}
			if t := l.front(left); t != nil && (best == nil || best.group.queue != q || t.before(best)) {
				best = t
			}
		}
	}
	return best
}

func (t *task[T]) before(other *task[T]) bool {
	if suspect := t.losses > 0; suspect != (other.losses > 0) {
		return suspect
	}
	return t.group.before(other.group)
}

func (s *Scheduler[T]) grant(w *Worker[T], t *task[T]) *lease[T] {
	if t.place != &w.pinned && t.place != &s.quarantine {
		s.levelUp(t.group.queue)
	}
	l := s.hold(w, w.lastNumber+1, t.id, t)
	w.order.Grants = append(w.order.Grants, Grant[T]{Number: l.number, Attempt: t.attempt, Memory: l.memory, Payload: t.payload})
	return l
}
