package schedule

// Record is what counts against a task. Whoever keeps it on disk keeps a restart from forgiving the task.
type Record struct {
	// Losses counts the workers that died holding it, and Outlasted those whose lifetimes were too short for it.
	Losses, Outlasted int
}

// Restore gives a task that has just been added the record that it had before a restart.
func (s *Scheduler[T]) Restore(id TaskID, record Record) {
	if record == (Record{}) {
		return
	}
	t := s.tasks[id]
	if t == nil || t.lease != nil {
		return
	}
	t.losses = min(max(t.losses, record.Losses), MaxAttempts-1)
	t.attempt = max(t.attempt, t.losses+1)
	if record.Outlasted > 0 {
		s.setOutlasted(t, min(max(t.outlasted, record.Outlasted), MaxOutlasted-1))
	}
	s.enqueue(t)
}

func (s *Scheduler[T]) note(t *task[T]) {
	if s.Noted != nil {
		s.Noted(t.id, Record{Losses: t.losses, Outlasted: t.outlasted})
	}
}
