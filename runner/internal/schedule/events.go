package schedule

// Join adds a worker. It keeps each lease that it brings, unless the task has ended or another worker has been at
// it for longer; the other of the two is told to abort.
func (s *Scheduler[T]) Join(offer Offer) *Worker[T] {
	w := newWorker[T](offer, s.now)
	s.workers.set(w, true)
	s.touch(w)
	for _, h := range offer.Held {
		ticks := int(min(max(h.Seconds, 0), year) / TickSeconds)
		t := s.tasks[h.Task]
		if t != nil && t.lease != nil && t.lease.worker != w && ticks > s.now-t.lease.since {
			s.abort(t.lease)
		}
		if t == nil || t.lease != nil {
			t = nil
			w.order.Abort = append(w.order.Abort, h.Number)
		} else if w.instance != "" && t.lostBy == w.instance { // it was only cut off
			t.losses, t.lostBy = t.losses-1, ""
			s.note(t)
		}
		s.hold(w, h.Number, h.Task, t).since -= ticks
	}
	return w
}

// Heard renews all of w's leases.
func (s *Scheduler[T]) Heard(w *Worker[T]) {
	if w.silent <= s.leaseTicks {
		w.silent = 0
	}
}

// Resized changes how many tasks w runs at once. At 0 it is draining.
func (s *Scheduler[T]) Resized(w *Worker[T], slots int) {
	w.slots = slots
	if slots == 0 {
		s.unpin(w)
	}
	s.touch(w)
}

const year = 3e7 // in seconds

// Running returns the payload of the unfinished task that one of w's leases is for.
func (s *Scheduler[T]) Running(w *Worker[T], number uint64) (payload T, found bool) {
	for _, l := range w.leases {
		switch {
		case l.number != number:
		case l.task != nil:
			return l.task.payload, true
		default: // it was aborted, but its result may still count
			return s.Payload(l.id)
		}
	}
	return payload, false
}

// Finished ends a lease whose task took the given time. It returns the task, and whether this result is the
// one that counts.
func (s *Scheduler[T]) Finished(w *Worker[T], number uint64, seconds float64) (id TaskID, first bool) {
	l, t := s.take(w, number)
	if l == nil {
		return "", false
	}
	w.busy = 0
	if t == nil {
		if t = s.tasks[l.id]; t == nil {
			return l.id, false
		}
	}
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
	if _, t := s.take(w, number); t != nil {
		s.enqueue(t)
	}
}

// Left removes a worker that stopped on purpose.
func (s *Scheduler[T]) Left(w *Worker[T]) {
	w.gone = true
	s.unpin(w)
	for len(w.leases) > 0 {
		s.Released(w, w.leases[0].number)
	}
	s.workers.set(w, false)
	s.touch(w)
}

// Lost removes a worker that died or froze. Any of its tasks may be the cause, since results in transit
// are lost with it; but a worker that was draining has more likely been killed for taking too long. If it ran a
// task alone for its last attempt, Lost gives that task up and returns it.
func (s *Scheduler[T]) Lost(w *Worker[T]) (culprit TaskID, found bool) {
	for w.slots > 0 && len(w.leases) > 0 {
		switch l, t := s.take(w, w.leases[0].number); {
		case t == nil:
		case l.alone:
			s.end(t)
			culprit, found = l.id, true
		default:
			t.attempt, t.losses, t.lostBy = t.attempt+1, min(t.losses+1, MaxAttempts-1), w.instance
			s.note(t)
			s.enqueue(t)
		}
	}
	s.Left(w)
	return culprit, found
}

// Tick advances time, and returns the workers whose leases have just expired. They get no more tasks; the
// caller disconnects them and calls Lost. Counting ticks instead of reading a clock means that a coordinator
// which was itself suspended does not wake to find every worker overdue.
func (s *Scheduler[T]) Tick() (expired []*Worker[T]) {
	s.now++
	s.supplied, s.isolating = true, true
	for _, w := range s.workers.members {
		w.busy++
		w.silent++
		if w.busy == stallTicks && len(w.leases) > w.slots {
			s.touch(w)
		}
		if w.silent == s.leaseTicks+1 {
			expired = append(expired, w)
			s.touch(w)
		}
	}
	return expired
}
