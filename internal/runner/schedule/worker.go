package schedule

import "slices"

// Worker is one connection of a worker process.
type Worker[T any] struct {
	slots int
	// leases is in the order granted, which is the order the worker starts them: the first `slots` are running
	// and the rest are queued. A lease leaves only when the worker finishes or releases it.
	leases     []*lease[T]
	load       float64 // the sum of the leases' estimates
	lastNumber uint64
	silent     int // ticks since the last message
	busy       int // ticks since it last finished a task or had a free slot
	order      Order[T]
}

type lease[T any] struct {
	number uint64
	worker *Worker[T]
	id     TaskID
	// task is nil when the lease has been aborted. It then still fills a slot, and its result still counts
	// if that comes first.
	task     *task[T]
	estimate float64
	alone    bool // granted to an empty worker, which gets nothing else meanwhile
	recalled bool
}

// Held is a lease that a worker brings from an earlier connection.
type Held struct {
	Number uint64
	Task   TaskID
}

// Leases returns how many leases w holds.
func (w *Worker[T]) Leases() int { return len(w.leases) }

func (w *Worker[T]) hold(number uint64, id TaskID, t *task[T]) *lease[T] {
	l := &lease[T]{number: number, worker: w, id: id, task: t}
	if t != nil {
		t.lease, t.waiting = l, false
		l.estimate = t.group.estimate
		t.group.queue.served += l.estimate
	}
	if len(w.leases) < w.slots {
		w.busy = 0
	}
	w.leases = append(w.leases, l)
	w.load += l.estimate
	w.lastNumber = max(w.lastNumber, number)
	return l
}

// take ends the lease with that number, if w holds one, and refunds its estimate.
func (w *Worker[T]) take(number uint64) *lease[T] {
	i := slices.IndexFunc(w.leases, func(l *lease[T]) bool { return l.number == number })
	if i < 0 {
		return nil
	}
	l := w.leases[i]
	// Leases mostly end near the front, so close the gap from that side.
	copy(w.leases[1:], w.leases[:i])
	w.leases[0] = nil
	w.leases = w.leases[1:]
	if w.load -= l.estimate; len(w.leases) == 0 {
		w.load = 0
	}
	if t := l.task; t != nil {
		t.lease = nil
		t.group.queue.served -= l.estimate
	}
	return l
}

// Join adds a worker. It keeps those held leases whose tasks are waiting, and is told to abort the others.
func (s *Scheduler[T]) Join(slots int, held []Held) *Worker[T] {
	w := &Worker[T]{slots: slots}
	s.workers = append(s.workers, w)
	for _, h := range held {
		t := s.tasks[h.Task]
		if t == nil || !t.waiting {
			t = nil
			w.order.Abort = append(w.order.Abort, h.Number)
		}
		w.hold(h.Number, h.Task, t)
	}
	return w
}

// Heard renews all of w's leases.
func (s *Scheduler[T]) Heard(w *Worker[T]) { w.silent = 0 }

// Finished ends a lease whose task took the given time. It returns the task, and whether this result is the
// one that counts.
func (s *Scheduler[T]) Finished(w *Worker[T], number uint64, seconds float64) (id TaskID, first bool) {
	l := w.take(number)
	if l == nil {
		return "", false
	}
	w.busy = 0
	t := s.tasks[l.id]
	if t == nil {
		return l.id, false
	}
	const year = 3e7
	if !(seconds >= minSeconds && seconds < year) { // also NaN: the task did not run
		seconds = minSeconds
	}
	t.group.queue.served += seconds
	t.group.queue.observe(t.group, seconds)
	s.end(t)
	return l.id, true
}

// Released ends a lease without a result. Its task is not to blame.
func (s *Scheduler[T]) Released(w *Worker[T], number uint64) {
	if l := w.take(number); l != nil && l.task != nil {
		s.enqueue(l.task)
	}
}

// Left removes a worker that stopped on purpose.
func (s *Scheduler[T]) Left(w *Worker[T]) {
	for len(w.leases) > 0 {
		s.Released(w, w.leases[0].number)
	}
	s.workers = slices.DeleteFunc(s.workers, func(other *Worker[T]) bool { return other == w })
}

// Lost removes a worker that died or froze. Any of its tasks may be the cause, since results in transit
// are lost with it. If it ran a task alone for its last attempt, Lost gives that task up and returns it.
func (s *Scheduler[T]) Lost(w *Worker[T]) (culprit TaskID, found bool) {
	for len(w.leases) > 0 {
		l := w.take(w.leases[0].number)
		switch {
		case l.task == nil:
		case l.alone:
			s.end(l.task)
			culprit, found = l.id, true
		default:
			l.task.losses = min(l.task.losses+1, MaxAttempts-1)
			s.enqueue(l.task)
		}
	}
	s.Left(w)
	return culprit, found
}

// Tick advances time, and returns the workers whose leases have just expired. They get no more tasks; the
// caller disconnects them and calls Lost. Counting ticks instead of reading a clock means that a coordinator
// which was itself suspended does not wake to find every worker overdue.
func (s *Scheduler[T]) Tick() (expired []*Worker[T]) {
	for _, w := range s.workers {
		w.busy++
		if w.silent++; w.silent == s.leaseTicks+1 {
			expired = append(expired, w)
		}
	}
	return expired
}
