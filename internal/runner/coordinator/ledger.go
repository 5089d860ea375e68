package coordinator

import (
	"slices"
	"sync"
	"time"

	"github.com/optsweep/optsweep/internal/runner/schedule"
	"github.com/optsweep/optsweep/internal/store"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

const (
	// lookAhead is how many rows of one sweep may be waiting for results before the rest stay unexpanded.
	lookAhead = 1 << 16
	// expandStep is how many rows of one sweep are expanded between commits.
	expandStep = 1 << 12
	// commitInterval spaces commits, so that their two fsyncs do not take a core from the workers.
	// No worker waits for one.
	commitInterval = 10 * time.Millisecond
)

// delivery is what one message from a worker leaves to be stored and acknowledged.
type delivery struct {
	results []*pb.Result
	from    *outbox
	leases  []uint64
}

// waiter is a row whose task is with the scheduler.
type waiter struct {
	job   *job
	index int
}

// ledger gives every row its result: a stored one, or that of a task, which it shares with any other row that
// has the task's id. Looking results up and committing them on one goroutine means that a task is at every
// moment either stored or awaited, so none is computed twice.
type ledger struct {
	store    *store.Store
	config   Config
	wake     chan struct{}
	caughtUp chan struct{} // closed once the sweeps that were there at the start are expanded as far as they may be

	mu         sync.Mutex
	submitted  []*job
	deliveries []delivery

	// The rest belongs to run.
	jobs    []*job
	waiters map[schedule.TaskID][]waiter
}

func newLedger(config Config) *ledger {
	return &ledger{
		store: config.Store, config: config, wake: make(chan struct{}, 1), caughtUp: make(chan struct{}),
		waiters: map[schedule.TaskID][]waiter{},
	}
}

// submit starts on a stored sweep, unless that has been done.
func (l *ledger) submit(j *job) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.submitted = append(l.submitted, j)
	signal(l.wake)
}

func (l *ledger) deliver(d delivery) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.deliveries = append(l.deliveries, d)
	signal(l.wake)
}

// run works until stop is closed, and then commits what is left.
func (l *ledger) run(h *hub, stop <-chan struct{}) error {
	catchUp := sync.OnceFunc(func() { close(l.caughtUp) })
	for {
		pause := time.After(commitInterval)
		if err := l.round(h); err != nil {
			return err
		}
		if slices.ContainsFunc(l.jobs, (*job).expandable) {
			signal(l.wake)
		} else {
			catchUp()
			<-pause
		}
		select {
		case <-l.wake:
		case <-stop:
		}
		select {
		case <-stop:
			return l.round(h)
		default:
		}
	}
}

// round makes one commit of everything that has arrived since the last.
func (l *ledger) round(h *hub) error {
	l.mu.Lock()
	submitted, deliveries := l.submitted, l.deliveries
	l.submitted, l.deliveries = nil, nil
	l.mu.Unlock()
	for _, j := range submitted {
		if !slices.ContainsFunc(l.jobs, func(other *job) bool { return other.id == j.id }) {
			l.jobs = append(l.jobs, j)
		}
	}
	err := l.store.Write(func(b *store.Batch) {
		// Expansion comes first: between being recorded and being committed, a result cannot be found.
		for _, j := range l.jobs {
			if tasks := l.expand(b, j); len(tasks) > 0 {
				h.add(tasks)
			}
		}
		for _, d := range deliveries {
			for _, result := range d.results {
				l.record(b, result)
			}
		}
	})
	if err != nil {
		return err
	}
	for _, d := range deliveries {
		if d.from != nil {
			d.from.acknowledge(d.leases)
		}
	}
	l.jobs = slices.DeleteFunc(l.jobs, func(j *job) bool { return l.retire(h, j) })
	return nil
}

// expand takes a job's next rows, and returns the tasks that they add.
func (l *ledger) expand(b *store.Batch, j *job) (tasks []*work) {
	for step := 0; step < expandStep && j.expandable(); step++ {
		index, group := j.advance()
		if !b.Needs(j.id, int64(index)) {
			continue
		}
		task := j.plan.Task(index)
		if outcome, found := b.Stored(j.id, task.Id); found {
			b.Add(j.id, j.plan.Row(index), outcome)
			continue
		}
		id := schedule.TaskID(task.Id)
		if len(l.waiters[id]) == 0 {
			tasks = append(tasks, &work{group, task, j.plan.Problem(task.ProblemId)})
		}
		l.waiters[id] = append(l.waiters[id], waiter{j, index})
		j.waiting++
	}
	return tasks
}

func (l *ledger) record(b *store.Batch, result *pb.Result) {
	id := schedule.TaskID(result.TaskId)
	if len(l.waiters[id]) == 0 { // its sweep was cancelled
		return
	}
	outcome := b.Computed(result)
	for _, w := range l.waiters[id] {
		b.Add(w.job.id, w.job.plan.Row(w.index), outcome)
		w.job.waiting--
	}
	delete(l.waiters, id)
}

// retire reports whether a job's sweep has ended, and if so withdraws the tasks that no other sweep needs.
func (l *ledger) retire(h *hub, j *job) bool {
	info, _, _ := l.store.Sweep(j.id)
	switch info.GetState() {
	case pb.SweepState_SWEEP_STATE_RUNNING:
		return false
	case pb.SweepState_SWEEP_STATE_FINISHED:
		l.config.Log.Info("sweep finished", "sweep", j.id)
		return true
	}
	var unwanted []schedule.TaskID
	for id, waiters := range l.waiters {
		if l.waiters[id] = slices.DeleteFunc(waiters, func(w waiter) bool { return w.job == j }); len(l.waiters[id]) == 0 {
			delete(l.waiters, id)
			unwanted = append(unwanted, id)
		}
	}
	h.drop(unwanted)
	return true
}
