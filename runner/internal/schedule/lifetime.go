package schedule

import (
	"container/heap"
	"math"
	"slices"
)

const (
	// fairShare is how much of a worker's life a task must have had for its failure to finish to count against it.
	fairShare = 0.75
	// freshShare is the first part of its life, in which a worker can still give a task that much.
	freshShare = 0.1
)

// timeLeft is how much longer a worker takes tasks.
type timeLeft struct {
	seconds float64
	// fresh says that it has nearly all its life before it. It may try a task that others had no time to finish.
	fresh bool
}

func (s *Scheduler[T]) timeLeft(w *Worker[T]) timeLeft {
	return timeLeft{
		seconds: (w.until - float64(s.now)) * TickSeconds,
		fresh:   float64(s.now-w.joined) <= freshShare*(w.until-float64(w.joined))+1,
	}
}

// Outlasted ends a lease whose task had run for that many seconds when w's life ended, at the given age. It gives up
// a task that has outlasted MaxOutlasted workers, and returns it.
func (s *Scheduler[T]) Outlasted(w *Worker[T], number uint64, seconds, age float64) (id TaskID, givenUp bool) {
	_, t := s.take(w, number)
	if t == nil {
		return "", false
	}
	seconds = min(max(seconds, 0), year)
	t.group.queue.served += seconds
	if seconds >= fairShare*age {
		t.group.cutAfter = max(t.group.cutAfter, seconds)
		if t.outlasted == 0 || !s.hasLongerLived(t, age) {
			s.setOutlasted(t, t.outlasted+1)
			s.note(t)
		}
	}
	if t.outlasted >= MaxOutlasted {
		s.end(t)
		return t.id, true
	}
	s.enqueue(t)
	return "", false
}

// setOutlasted also puts t's group last, since its other tasks will take about as long.
func (s *Scheduler[T]) setOutlasted(t *task[T], count int) {
	if t.outlasted == 0 {
		s.overlong = append(s.overlong, t)
	}
	t.outlasted = count
	g := t.group
	g.overlong = true
	if g.heapIndex >= 0 {
		heap.Fix(&g.lane.ready, g.heapIndex)
	}
}

// hasLongerLived reports whether a worker that could run t is known to live twice that long. One that has not said
// how long it will live may be ended at any time, so only its age counts.
func (s *Scheduler[T]) hasLongerLived(t *task[T], seconds float64) bool {
	return slices.ContainsFunc(s.workers.members, func(w *Worker[T]) bool {
		end := w.until
		if math.IsInf(end, 1) {
			end = float64(s.now)
		}
		return s.takesTasks(w) && w.suits(t.group.Needs) && (end-float64(w.joined))*TickSeconds > 2*seconds
	})
}
