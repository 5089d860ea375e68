// Package schedule decides which worker runs which task. It is a state machine with no I/O and no clock:
// events go in through methods, time passes through Tick, and Dispatch says what to tell the workers.
// An event costs the same however many workers there are.
//
// The rules, in order of precedence:
//   - A task ends once, with the first result that arrives.
//   - A task goes only to a worker that has its abilities, and the memory and the time for it.
//   - A task's last attempt runs alone, so that the loss which ends it is certainly its own.
//   - Tasks that were added together run on one worker, for as long as that worker takes tasks.
//   - Free slots go to the sweeps of the highest priority, which share them by cost.
//   - A sweep's costliest tasks go first, but those that have outlasted a worker go last.
//   - Short tasks are leased ahead, to hide the round trip.
//   - What is leased ahead is recalled when a slot is free elsewhere, or when the tasks before it overrun.
package schedule

// TaskID names a task.
type TaskID string

const (
	// MaxAttempts is how many workers a task may lose before it is given up.
	MaxAttempts = 5
	// MaxOutlasted is how many workers' lifetimes a task may outlast before it is given up.
	MaxOutlasted = 3
	// TickSeconds is the time that one Tick stands for.
	TickSeconds = 0.1

	// horizon is the estimated work, in seconds, that a slot may hold. It is some hundred round trips, and
	// too short for anyone to notice at the end of a sweep.
	horizon = 0.1
	// lastHorizon takes its place for tasks whose cost is only a guess, once fewer than lastTasks wait for each worker.
	// A long task that is then found behind another would keep all the other workers waiting.
	lastHorizon = 0.005
	lastTasks   = 32
	// maxLeasesPerSlot bounds the damage of an estimate that is far too low.
	maxLeasesPerSlot = 1000
	// stallTicks is how long a worker may go without finishing anything before its queue is recalled.
	stallTicks = 2
)

// Scheduler holds the unfinished tasks, each with a payload of type T that it hands back in grants.
// It is not safe for concurrent use.
type Scheduler[T any] struct {
	leaseTicks int
	now        int // in ticks
	// tasks holds every task that is still wanted. Each is either leased to one worker or waits in one line.
	tasks      map[TaskID]*task[T]
	leased     int
	queues     []*queue[T]
	quarantine line[T]    // the tasks whose next attempt is their last
	overlong   []*task[T] // those that have outlasted a worker

	// Noted, if set, is called when a task's Record changes.
	Noted func(TaskID, Record)

	// Of all workers, the idle have a free slot and the backlogged have more leases than slots.
	workers, idle, backlogged workerSet[T]
	reserved                  []*Worker[T] // those being emptied for a quarantined task

	// What the next Dispatch must look at.
	touched   []*Worker[T]
	supplied  bool // a task may suit a worker that is idle but not touched
	isolating bool // the workers to reserve must be chosen again
}

type task[T any] struct {
	id      TaskID
	payload T
	group   *group[T]
	bundle  *bundle[T]
	// An unfinished task has exactly one of these two.
	lease *lease[T]
	place *line[T]

	attempt   int
	losses    int    // the workers that died holding it
	lostBy    string // the instance of the last of those
	outlasted int    // the workers whose lifetimes were too short for it
}

// bundle is a set of tasks that should run on one worker.
type bundle[T any] struct {
	tasks      []*task[T]
	unfinished int
	worker     *Worker[T] // nil until one of the tasks is leased
}

// Task is a task to be added.
type Task[T any] struct {
	Group   Group
	ID      TaskID
	Payload T
}

// New returns a scheduler whose workers lose their leases after more than leaseTicks silent ticks.
func New[T any](leaseTicks int) *Scheduler[T] {
	return &Scheduler[T]{
		leaseTicks: leaseTicks, tasks: map[TaskID]*task[T]{},
		workers: workerSet[T]{kind: 0}, idle: workerSet[T]{kind: 1}, backlogged: workerSet[T]{kind: 2},
	}
}

// Len returns the number of unfinished tasks.
func (s *Scheduler[T]) Len() int { return len(s.tasks) }

// Leased returns how many of the unfinished tasks are with a worker.
func (s *Scheduler[T]) Leased() int { return s.leased }

// Add queues tasks, except those whose id is already unfinished. Several in one call run on one worker, and so
// must have the same needs.
func (s *Scheduler[T]) Add(together ...Task[T]) {
	var b *bundle[T]
	if len(together) > 1 {
		b = &bundle[T]{}
	}
	for _, added := range together {
		if s.tasks[added.ID] != nil {
			continue
		}
		t := &task[T]{id: added.ID, payload: added.Payload, bundle: b, attempt: 1}
		if b != nil {
			b.tasks, b.unfinished = append(b.tasks, t), b.unfinished+1
		}
		s.tasks[t.id] = t
		s.enter(t, added.Group)
		s.enqueue(t)
	}
}

// Payload returns that of an unfinished task.
func (s *Scheduler[T]) Payload(id TaskID) (payload T, found bool) {
	if t := s.tasks[id]; t != nil {
		return t.payload, true
	}
	return payload, false
}

// Drop withdraws a task that nobody needs any more. If it is leased, its worker is told to abort it.
func (s *Scheduler[T]) Drop(id TaskID) {
	if t := s.tasks[id]; t != nil {
		s.end(t)
	}
}

// Transfer moves a task to a group with the same needs, if it belongs to the sweep that has ended.
func (s *Scheduler[T]) Transfer(id TaskID, ended string, successor Group) {
	if t := s.tasks[id]; t != nil && t.group.Sweep == ended {
		s.move(t, successor)
	}
}

// Promote moves a task to a group with the same needs, if that has a higher priority than its own.
func (s *Scheduler[T]) Promote(id TaskID, urgent Group) {
	if t := s.tasks[id]; t != nil && t.group.Priority < urgent.Priority {
		s.move(t, urgent)
	}
}

func (s *Scheduler[T]) move(t *task[T], to Group) {
	l := t.lease
	if l != nil {
		s.detach(l)
	}
	s.quit(t)
	s.enter(t, to)
	if l != nil {
		s.attach(l, t)
	} else {
		s.enqueue(t)
	}
}

// enqueue puts a task that has no lease where it belongs.
func (s *Scheduler[T]) enqueue(t *task[T]) {
	switch {
	case t.losses == MaxAttempts-1:
		s.quarantine.push(t)
		s.isolating = true
	case t.bundle != nil && t.bundle.worker != nil:
		t.bundle.worker.pinned.push(t)
		s.touch(t.bundle.worker)
	case t.losses > 0:
		t.group.lane.suspects.push(t)
		s.supplied = true
	default:
		t.group.push(t)
		s.supplied = true
	}
}

func (s *Scheduler[T]) end(t *task[T]) {
	if t.lease != nil {
		s.abort(t.lease)
	}
	t.place = nil
	delete(s.tasks, t.id)
	s.quit(t)
	if t.outlasted > 0 {
		s.overlong = without(s.overlong, t)
	}
	if b := t.bundle; b != nil {
		b.unfinished--
		if b.unfinished == 0 && b.worker != nil {
			b.worker.forget(b)
		}
	}
}

// line is a first-in, first-out list of tasks. A task leaves by changing its place, and its entry is dropped on
// reaching the front.
type line[T any] struct{ tasks []*task[T] }

func (l *line[T]) push(t *task[T]) { l.tasks, t.place = append(l.tasks, t), l }

// front returns the first task, or nil.
func (l *line[T]) front() *task[T] {
	for len(l.tasks) > 0 {
		if t := l.tasks[0]; t.place == l {
			return t
		}
		l.tasks[0] = nil
		l.tasks = l.tasks[1:]
	}
	return nil
}
