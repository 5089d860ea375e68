package coordinator

import (
	"slices"
	"sync"
	"time"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/schedule"
	"github.com/optsweep/optsweep/store"
)

// commitInterval spaces commits, so that their two fsyncs do not take a core from the workers.
// No worker waits for one, and neither does the start or the end of the work.
const commitInterval = 100 * time.Millisecond

// fullCommit is how many results are committed without waiting for that. Beside so many the fsyncs cost little.
const fullCommit = 1 << 12

// delivery is what one message from a worker leaves to be stored and acknowledged.
type delivery struct {
	results []taskResult
	from    *outbox
	leases  []uint64
}

// waiter is a row whose task is with the scheduler.
type waiter struct {
	*cursor
	index int
}

// ledger gives every row its result: a stored one, or that of a task, which it shares with any other row that
// has the task's id. Looking results up and committing them on one goroutine means that a task is at every
// moment either stored or awaited, so none is computed twice.
type ledger struct {
	store    *store.Store
	config   Config
	wake     chan struct{} // there is something to do
	hurry    chan struct{} // and someone is waiting for it
	caughtUp chan struct{} // closed once the sweeps that were there at the start are expanded as far as they may be

	mu         sync.Mutex
	submitted  []*job
	deliveries []delivery
	delivered  int // the results in those
	records    map[schedule.TaskID]schedule.Record

	// The rest belongs to run.
	jobs    []*job
	ahead   lookAhead
	behind  bool // the last round expanded less than it might have
	waiters map[schedule.TaskID][]waiter
}

func newLedger(config Config) *ledger {
	return &ledger{
		store: config.Store, config: config, wake: make(chan struct{}, 1), hurry: make(chan struct{}, 1), caughtUp: make(chan struct{}),
		records: map[schedule.TaskID]schedule.Record{}, waiters: map[schedule.TaskID][]waiter{},
	}
}

// submit starts on a stored sweep, unless that has been done.
func (l *ledger) submit(j *job) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.submitted = append(l.submitted, j)
	l.rush()
}

// rush starts the next round without the usual pause.
func (l *ledger) rush() {
	signal(l.wake)
	signal(l.hurry)
}

func (l *ledger) deliver(d delivery) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.deliveries = append(l.deliveries, d)
	signal(l.wake)
	if l.delivered += len(d.results); l.delivered >= fullCommit {
		signal(l.hurry)
	}
}

// note has a task's failed attempts stored, so that they count after a restart.
func (l *ledger) note(id schedule.TaskID, record schedule.Record) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.records[id] = record
	l.rush()
}

// run works until stop is closed, and then commits what is left.
func (l *ledger) run(h *hub, stop <-chan struct{}) error {
	catchUp := sync.OnceFunc(func() { close(l.caughtUp) })
	for {
		pause := time.After(commitInterval)
		if err := l.round(h); err != nil {
			return err
		}
		if slices.ContainsFunc(l.jobs, l.ahead.expandable) {
			signal(l.wake)
		}
		if !l.behind {
			catchUp()
			select {
			case <-pause:
			case <-l.hurry:
			case <-stop:
			}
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
	submitted, deliveries, records := l.submitted, l.deliveries, l.records
	l.submitted, l.deliveries, l.delivered, l.records = nil, nil, 0, map[schedule.TaskID]schedule.Record{}
	l.mu.Unlock()
	for _, j := range submitted {
		if !slices.ContainsFunc(l.jobs, func(other *job) bool { return other.id == j.id }) {
			l.jobs = append(l.jobs, j)
		}
	}
	var filled time.Time
	l.behind = false
	l.divideLookAhead()
	err := l.store.Write(func(b *store.Batch) {
		// Expansion comes first: between being recorded and being committed, a result cannot be found.
		for _, j := range l.jobs {
			if teams := l.expand(b, j); len(teams) > 0 {
				h.add(teams)
			}
		}
		for _, d := range deliveries {
			for _, result := range d.results {
				l.record(b, result)
			}
		}
		for id, record := range records {
			for _, w := range l.waiters[id] {
				b.SetLosses(w.job.id, []byte(id), record.Losses, record.Outlasted)
			}
		}
		filled = time.Now()
	})
	if err != nil {
		return err
	}
	l.config.Counts.commit(deliveries, time.Since(filled))
	for _, d := range deliveries {
		if d.from != nil {
			d.from.acknowledge(d.leases)
		}
	}
	l.jobs = slices.DeleteFunc(l.jobs, func(j *job) bool { return l.retire(h, j) })
	l.divideLookAhead() // what a sweep has given up may let others go on
	return nil
}

func (l *ledger) divideLookAhead() { l.ahead.divide(l.jobs, int(l.config.Counts.Slots.Load())) }

func (l *ledger) record(b *store.Batch, result taskResult) {
	waiters := l.waiters[result.task]
	if len(waiters) == 0 { // its sweep was cancelled
		return
	}
	delete(l.waiters, result.task)
	outcome := outcomeOf(b, waiters[0].job, result)
	for _, w := range waiters {
		b.Add(w.job.id, w.job.plan.Row(w.index), outcome)
		l.ahead.finish(w.cursor)
	}
}

// retire reports whether a job's sweep has ended, and if so withdraws the tasks that no other sweep needs.
func (l *ledger) retire(h *hub, j *job) bool {
	info, _ := l.store.Sweep(j.id)
	switch info.GetState() {
	case pb.SweepState_SWEEP_STATE_RUNNING:
		return false
	case pb.SweepState_SWEEP_STATE_FINISHED:
		l.config.Log.Info("sweep finished", "sweep", j.id)
		return true
	}
	var unwanted []schedule.TaskID
	successors := map[schedule.TaskID]schedule.Group{}
	for id, waiters := range l.waiters {
		switch others := slices.DeleteFunc(waiters, func(w waiter) bool { return w.job == j }); len(others) {
		case len(waiters):
		case 0:
			delete(l.waiters, id)
			unwanted = append(unwanted, id)
		default:
			successor := others[0]
			l.waiters[id], successors[id] = others, successor.job.appendGroups(nil, successor.job.plan.GroupOf(successor.index))[0]
		}
	}
	h.withdraw(j.id, unwanted, successors)
	return true
}
