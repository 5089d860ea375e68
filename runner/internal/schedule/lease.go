package schedule

import "slices"

// unknownMemory is set aside for a task that a worker brings and nobody wants, until it has stopped.
const unknownMemory = 1 << 40

type lease[T any] struct {
	number uint64
	worker *Worker[T]
	id     TaskID
	// task is nil when the lease has been aborted. It then still fills a slot, and its result still counts
	// if that comes first.
	task     *task[T]
	estimate float64
	memory   int64
	since    int  // the tick at which it was granted
	alone    bool // granted to an empty worker, which gets nothing else meanwhile
	recalled bool
}

// hold gives w a lease on a task that has none. A nil task makes a lease that is already aborted.
func (s *Scheduler[T]) hold(w *Worker[T], number uint64, id TaskID, t *task[T]) *lease[T] {
	l := &lease[T]{number: number, worker: w, id: id, since: s.now, memory: min(w.memory, unknownMemory)}
	if t != nil {
		l.estimate, l.memory = t.group.estimate, t.group.Needs.memory
		s.attach(l, t)
		if b := t.bundle; b != nil && b.worker == nil && s.takesTasks(w) && s.fits(b, w) {
			s.pin(b, w)
		}
	}
	if len(w.leases) < w.slots {
		w.busy = 0
	}
	w.leases = append(w.leases, l)
	w.load += l.estimate
	w.usedMemory += l.memory
	w.lastNumber = max(w.lastNumber, number)
	s.touch(w)
	return l
}

// attach ties a task to a lease and charges its sweep the estimate, and detach undoes both.
func (s *Scheduler[T]) attach(l *lease[T], t *task[T]) {
	l.task, t.lease, t.place = t, l, nil
	t.group.queue.served += l.estimate
	t.group.leased++
	t.group.lane.leased++
	s.leased++
}

func (s *Scheduler[T]) detach(l *lease[T]) *task[T] {
	t := l.task
	l.task, t.lease = nil, nil
	t.group.queue.served -= l.estimate
	t.group.leased--
	t.group.lane.leased--
	s.leased--
	return t
}

// abort parts a lease from its task, and tells the worker.
func (s *Scheduler[T]) abort(l *lease[T]) {
	s.detach(l)
	l.worker.order.Abort = append(l.worker.order.Abort, l.number)
	s.touch(l.worker)
}

// take ends the lease with that number, if w holds one. It also returns the task, unless the lease was aborted.
func (s *Scheduler[T]) take(w *Worker[T], number uint64) (*lease[T], *task[T]) {
	i := slices.IndexFunc(w.leases, func(l *lease[T]) bool { return l.number == number })
	if i < 0 {
		return nil, nil
	}
	l := w.leases[i]
	// Leases mostly end near the front, so close the gap from that side.
	copy(w.leases[1:], w.leases[:i])
	w.leases[0] = nil
	w.leases = w.leases[1:]
	w.usedMemory -= l.memory
	w.load -= l.estimate
	if len(w.leases) == 0 {
		w.load = 0
	}
	s.touch(w)
	if l.task == nil {
		return l, nil
	}
	return l, s.detach(l)
}
