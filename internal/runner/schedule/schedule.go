// Package schedule decides which worker runs which task. It is a state machine with no I/O and no clock:
// events go in through methods, time passes through Tick, and Dispatch says what to tell the workers.
//
// The rules, in order of precedence:
//   - A task ends once, with the first result that arrives.
//   - A task that has lost two workers runs alone, so that a third loss is certainly its own.
//   - Free slots get the costliest tasks, and sweeps share them by cost.
//   - Short tasks are leased ahead, to hide the round trip.
//   - What is leased ahead is recalled when a slot is free elsewhere, or when the tasks before it overrun.
package schedule

import "slices"

// TaskID is the content hash of a task.
type TaskID string

// MaxAttempts is how many workers a task may lose before it is given up.
const MaxAttempts = 3

const (
	// horizon is the estimated work, in seconds, that a slot may hold. It is some hundred round trips, and
	// too short for anyone to notice at the end of a sweep.
	horizon = 0.05
	// maxLeasesPerSlot bounds the damage of an estimate that is far too low.
	maxLeasesPerSlot = 256
	// stallTicks is how long a worker may go without finishing anything before its queue is recalled.
	stallTicks = 2
)

// Scheduler holds the unfinished tasks, each with a payload of type T that it hands back in grants.
// It is not safe for concurrent use.
type Scheduler[T any] struct {
	leaseTicks int
	// tasks holds every task that is still wanted. Each is either leased to one worker or waits in one place:
	// its group after no loss, suspects after one, quarantine after two. Those three may also hold stale
	// entries, for tasks that have since ended or been leased, which are skipped when they reach the front.
	tasks      map[TaskID]*task[T]
	queues     []*queue[T]
	suspects   line[T]
	quarantine line[T]
	workers    []*Worker[T]
}

type task[T any] struct {
	id      TaskID
	payload T
	group   *group[T]
	lease   *lease[T] // nil while waiting
	losses  int
	waiting bool
}

// New returns a scheduler whose workers lose their leases after more than leaseTicks silent ticks.
func New[T any](leaseTicks int) *Scheduler[T] {
	return &Scheduler[T]{leaseTicks: leaseTicks, tasks: map[TaskID]*task[T]{}}
}

// Len returns the number of unfinished tasks.
func (s *Scheduler[T]) Len() int { return len(s.tasks) }

// Add queues a task, unless one with its id is already unfinished.
func (s *Scheduler[T]) Add(g Group, id TaskID, payload T) {
	if s.tasks[id] != nil {
		return
	}
	t := &task[T]{id: id, payload: payload, group: s.queueFor(g.Sweep).groupFor(g)}
	t.group.unfinished++
	s.tasks[id] = t
	s.enqueue(t)
}

// Drop withdraws a task that nobody needs any more. If it is leased, its worker is told to abort it.
func (s *Scheduler[T]) Drop(id TaskID) {
	if t := s.tasks[id]; t != nil {
		s.end(t)
	}
}

func (s *Scheduler[T]) enqueue(t *task[T]) {
	t.lease, t.waiting = nil, true
	switch t.losses {
	case 0:
		t.group.push(t)
	case MaxAttempts - 1:
		s.quarantine.push(t)
	default:
		s.suspects.push(t)
	}
}

func (s *Scheduler[T]) end(t *task[T]) {
	if l := t.lease; l != nil {
		l.task = nil
		l.worker.order.Abort = append(l.worker.order.Abort, l.number)
	}
	t.lease, t.waiting = nil, false
	delete(s.tasks, t.id)
	g := t.group
	if g.unfinished--; g.unfinished > 0 {
		return
	}
	if g.queue.remove(g); len(g.queue.groups) == 0 {
		s.queues = slices.DeleteFunc(s.queues, func(q *queue[T]) bool { return q == g.queue })
	}
}

// line is a first-in, first-out list of tasks.
type line[T any] struct{ tasks []*task[T] }

func (l *line[T]) push(t *task[T]) { l.tasks = append(l.tasks, t) }

// front returns the first task that is waiting after the given number of losses, or nil.
func (l *line[T]) front(losses int) *task[T] {
	for len(l.tasks) > 0 {
		if t := l.tasks[0]; t.waiting && t.losses == losses {
			return t
		}
		l.tasks[0] = nil
		l.tasks = l.tasks[1:]
	}
	return nil
}
