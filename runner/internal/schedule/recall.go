package schedule

// looksPerDispatch bounds how many idle workers look for leases to take over, and at how many queues each looks.
// The others get their turn in later calls.
const looksPerDispatch = 4

// recall asks for queued leases back: all of a worker's when it has stalled, and the later half when a slot is idle
// elsewhere. If the slot is still idle once that half is back, a later Dispatch halves the rest.
func (s *Scheduler[T]) recall() {
	for _, w := range s.touched {
		if w.busy >= stallTicks && s.takesTasks(w) {
			s.recallFrom(w, w.queued(), nil)
		}
	}
	for range min(looksPerDispatch, len(s.idle.members), len(s.backlogged.members)*looksPerDispatch) {
		thief := s.idle.next()
		if s.next(thief) != nil { // it lacks memory, not work
			continue
		}
		for range min(looksPerDispatch, len(s.backlogged.members)) {
			w := s.backlogged.next()
			queued := w.queued()
			s.recallFrom(w, queued[len(queued)/2:], thief)
		}
	}
}

func (w *Worker[T]) queued() []*lease[T] { return w.leases[min(w.slots, len(w.leases)):] }

// recallFrom recalls those of w's leases that the thief could start now; without a thief, all that may move.
func (s *Scheduler[T]) recallFrom(w *Worker[T], leases []*lease[T], thief *Worker[T]) {
	for _, l := range leases {
		if l.recalled || l.task == nil || l.task.bundle != nil {
			continue
		}
		if thief == nil || s.couldRun(thief, l.task) && l.memory <= thief.freeMemory() {
			l.recalled = true
			w.order.Recall = append(w.order.Recall, l.number)
			s.touch(w)
		}
	}
}
