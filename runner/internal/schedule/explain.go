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
	Overlong               // it has outlasted a worker, and so goes last; this is said even while it is tried again
	Isolation              // its last attempt needs an empty worker
	Turn                   // the workers that could run it are full
)

// Wait counts tasks of one sweep with the same needs and cause.
type Wait struct {
	Tasks int
	Cause Cause
	Needs Needs
	// Lacking holds, for NoAbility, what the worker that comes nearest does not have.
	Lacking []string
	// Task and Outlasted name the one task that is Overlong, and count the workers that it has outlasted.
	Task      TaskID
	Outlasted int
}

// maxNamed bounds the tasks of one lane that Explain names.
const maxNamed = 10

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
			waits = append(waits, Wait{Tasks: isolated, Cause: Isolation, Needs: l.needs})
			waiting -= isolated
		}
		for _, t := range s.overlongIn(l) {
			waits = append(waits, Wait{Tasks: 1, Cause: Overlong, Needs: l.needs, Task: t.id, Outlasted: t.outlasted})
			if t.lease == nil {
				waiting--
			}
		}
		if waiting > 0 {
			wait := Wait{Tasks: waiting, Cause: cause, Needs: l.needs}
			if cause == NoAbility {
				wait.Lacking = s.lacking(l.needs)
			}
			waits = append(waits, wait)
		}
	}
	return leased, waits
}

// Backlog counts the tasks that a worker with these abilities could run, if it had the memory and the time.
func (s *Scheduler[T]) Backlog(names []string) (waiting, leased int) {
	able := newAbilities(names)
	for _, q := range s.queues {
		for _, l := range q.lanes {
			if able.cover(l.needs) {
				waiting += l.unfinished - l.leased
				leased += l.leased
			}
		}
	}
	return waiting, leased
}

func (s *Scheduler[T]) overlongIn(l *lane[T]) (tasks []*task[T]) {
	for _, t := range s.overlong {
		if t.group.lane == l && t.place != &s.quarantine && len(tasks) < maxNamed {
			tasks = append(tasks, t)
		}
	}
	return tasks
}

func (s *Scheduler[T]) lacking(needs Needs) []string {
	fewest := needs.Abilities()
	for _, w := range s.workers.members {
		lacking := slices.DeleteFunc(needs.Abilities(), func(name string) bool { return w.abilities[name] })
		if s.takesTasks(w) && len(lacking) < len(fewest) {
			fewest = lacking
		}
	}
	return fewest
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
		case l.front(s.timeLeft(w)) == nil && l.front(timeLeft{seconds: math.Inf(1)}) != nil:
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
