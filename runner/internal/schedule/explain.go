package schedule

import (
	"math"
	"slices"
)

// Cause says why a task waits.
type Cause int

// The causes, from the one furthest from running to the nearest. All before Isolation last until a worker joins.
const (
	NoWorker  Cause = iota // none takes tasks
	NoAbility              // none has the abilities
	NoMemory               // none of those has the memory
	NoTime                 // none of those will stay for as long as it takes
	Isolation              // its last attempt needs an empty worker
	Turn                   // the workers that could run it are full
)

// Wait counts tasks of one sweep with the same needs and cause.
type Wait struct {
	Tasks int
	Cause Cause
	Needs Needs
}

// Explain says how many of a sweep's tasks are leased, and why the others wait.
func (s *Scheduler[T]) Explain(sweep string) (leased int, waits []Wait) {
	i := slices.IndexFunc(s.queues, func(q *queue[T]) bool { return q.sweep == sweep })
	if i < 0 {
		return 0, nil
	}
	for _, l := range s.queues[i].lanes {
		leased += l.leased
		waiting, cause := l.unfinished-l.leased, s.cause(l)
		if isolated := s.isolated(l); cause == Turn && isolated > 0 {
			waits, waiting = append(waits, Wait{isolated, Isolation, l.needs}), waiting-isolated
		}
		if waiting > 0 {
			waits = append(waits, Wait{waiting, cause, l.needs})
		}
	}
	return leased, waits
}

// cause judges a lane by the worker that comes nearest to running its tasks.
func (s *Scheduler[T]) cause(l *lane[T]) (cause Cause) {
	for _, w := range s.workers.members {
		switch {
		case !s.takesTasks(w):
		case !w.isAble(l.needs):
			cause = max(cause, NoAbility)
		case !w.suits(l.needs):
			cause = max(cause, NoMemory)
		case l.front(s.secondsLeft(w)) == nil && l.front(math.Inf(1)) != nil:
			cause = NoTime
		default:
			return Turn
		}
	}
	return cause
}

func (s *Scheduler[T]) isolated(l *lane[T]) int {
	found := map[*task[T]]bool{}
	for _, t := range s.quarantine.tasks {
		if t.place == &s.quarantine && t.group.lane == l {
			found[t] = true
		}
	}
	return len(found)
}
