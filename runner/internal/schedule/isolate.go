package schedule

import "slices"

// isolate gives each quarantined task to an empty worker. If there is none, it reserves the emptiest, which then
// gets nothing more and so drains.
func (s *Scheduler[T]) isolate() {
	if s.quarantine.front() == nil && len(s.reserved) == 0 {
		return
	}
	s.quarantine.tasks = slices.DeleteFunc(s.quarantine.tasks, func(t *task[T]) bool { return t.place != &s.quarantine })
	emptied := func(w *Worker[T]) bool {
		return len(w.leases) == 0 && slices.ContainsFunc(s.quarantine.tasks, func(t *task[T]) bool { return s.couldRun(w, t) })
	}
	if !s.isolating && !slices.ContainsFunc(s.touched, emptied) {
		return
	}
	s.isolating = false
	for _, w := range s.reserved {
		w.reserved = false
		s.touch(w)
	}
	s.reserved = nil
	for _, t := range s.quarantine.tasks {
		if t.place != &s.quarantine { // it was listed twice
			continue
		}
		switch w := s.emptiest(t); {
		case w == nil:
		case len(w.leases) == 0:
			s.grant(w, t).alone = true
		default:
			w.reserved, s.reserved = true, append(s.reserved, w)
			s.touch(w)
		}
	}
}

func (s *Scheduler[T]) couldRun(w *Worker[T], t *task[T]) bool {
	return s.takesTasks(w) && w.suits(t.group.Needs) && !t.group.outlasts(s.timeLeft(w))
}

func (s *Scheduler[T]) emptiest(t *task[T]) (emptiest *Worker[T]) {
	for _, w := range s.workers.members {
		if (emptiest == nil || len(w.leases) < len(emptiest.leases)) && s.isOpen(w) && s.couldRun(w, t) {
			emptiest = w
		}
	}
	return emptiest
}
