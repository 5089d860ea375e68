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
	Payload T
}

// Dispatch acts on the events so far, and returns the orders that follow from them.
func (s *Scheduler[T]) Dispatch() []Order[T] {
	open := slices.DeleteFunc(slices.Clone(s.workers), func(w *Worker[T]) bool {
		return w.silent > s.leaseTicks || len(w.leases) > 0 && w.leases[0].alone
	})
	open = s.isolate(open)
	s.deal(open, func(w *Worker[T], _ *task[T]) bool { return len(w.leases) < w.slots })
	s.deal(open, (*Worker[T]).canQueue)

	idle := slices.ContainsFunc(open, func(w *Worker[T]) bool { return len(w.leases) < w.slots })
	var orders []Order[T]
	for _, w := range s.workers {
		w.recall(idle)
		if o := w.order; len(o.Grants)+len(o.Recall)+len(o.Abort) > 0 {
			o.Worker = w
			orders = append(orders, o)
			w.order = Order[T]{}
		}
	}
	return orders
}

// isolate gives quarantined tasks to empty workers. If that leaves some waiting, it holds back the emptiest
// worker, which then drains. It returns the workers that remain for other tasks.
func (s *Scheduler[T]) isolate(open []*Worker[T]) []*Worker[T] {
	for len(open) > 0 {
		t := s.quarantine.front(MaxAttempts - 1)
		if t == nil {
			break
		}
		w := slices.MinFunc(open, func(a, b *Worker[T]) int { return len(a.leases) - len(b.leases) })
		open = slices.DeleteFunc(open, func(other *Worker[T]) bool { return other == w })
		if len(w.leases) > 0 {
			break
		}
		w.grant(t).alone = true
	}
	return open
}

// deal hands out waiting tasks one at a time round the workers, so that the costliest are spread among them,
// for as long as any accepts the next.
func (s *Scheduler[T]) deal(open []*Worker[T], accepts func(*Worker[T], *task[T]) bool) {
	for dealt := true; dealt; {
		dealt = false
		for _, w := range open {
			t := s.next()
			if t == nil {
				return
			}
			if accepts(w, t) {
				w.grant(t)
				dealt = true
			}
		}
	}
}

func (s *Scheduler[T]) next() *task[T] {
	if t := s.suspects.front(1); t != nil {
		return t
	}
	if q := s.leastServed(); q != nil {
		return q.front()
	}
	return nil
}

// canQueue reports whether t may wait behind w's running tasks. A suspect may not: it would be blamed for
// a second loss without having run.
func (w *Worker[T]) canQueue(t *task[T]) bool {
	return t.losses == 0 && w.busy < stallTicks && len(w.leases) < maxLeasesPerSlot*w.slots &&
		w.load+t.group.estimate <= horizon*float64(w.slots)
}

func (w *Worker[T]) grant(t *task[T]) *lease[T] {
	l := w.hold(w.lastNumber+1, t.id, t)
	w.order.Grants = append(w.order.Grants, Grant[T]{Number: l.number, Attempt: t.losses + 1, Payload: t.payload})
	return l
}

// recall asks for w's queue back: all of it when w has stalled, and the later half when a slot is idle
// elsewhere. If the slot is still idle once that half is back, the next Dispatch halves the rest.
func (w *Worker[T]) recall(idle bool) {
	queued := w.leases[min(w.slots, len(w.leases)):]
	switch {
	case w.busy >= stallTicks:
	case idle:
		queued = queued[len(queued)/2:]
	default:
		return
	}
	for _, l := range queued {
		if !l.recalled && l.task != nil {
			l.recalled = true
			w.order.Recall = append(w.order.Recall, l.number)
		}
	}
}
