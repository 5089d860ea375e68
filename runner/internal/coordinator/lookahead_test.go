package coordinator

import (
	"testing"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/schedule"
	"github.com/optsweep/optsweep/store"
)

// bareLedger is a ledger and a hub with no server, whose rounds the test makes.
type bareLedger struct {
	*ledger
	t   *testing.T
	hub *hub
}

func newBareLedger(t *testing.T, dir string) bareLedger {
	st, err := store.Open(dir)
	check(t, err)
	t.Cleanup(func() { st.Close() })
	config := Config{Store: st, Lease: DefaultLease, Counts: &Counts{}}
	l := newLedger(config)
	return bareLedger{l, t, newHub(config, l, nil)}
}

// start begins a sweep of its own tasks, or continues the one with the id.
func (l bareLedger) start(id string, seed uint64, rows int64) *job {
	definition := grid(rows, "a")
	definition.Seed = seed
	p, err := plan.New(definition)
	check(l.t, err)
	if id == "" {
		info, err := l.store.Create(definition, &pb.SweepInfo{TotalRows: rows})
		check(l.t, err)
		id = info.Id
	}
	j := newJob(id, p, 0)
	l.submit(j)
	l.settle(j)
	return j
}

func (l bareLedger) settle(j *job) {
	for more := true; more; more = l.ahead.expandable(j) {
		check(l.t, l.round(l.hub))
	}
}

func TestQueuedSweepsShareOneLookAhead(t *testing.T) {
	const sweeps = 40
	l := newBareLedger(t, t.TempDir())
	var last *job
	for seed := range uint64(sweeps) {
		last = l.start("", seed, 100_000)
	}
	if got := l.hub.scheduler.Len(); got > maxAhead+sweeps*leastAhead || last.waiting != leastAhead {
		t.Fatalf("%d tasks are scheduled, %d of them of the last sweep", got, last.waiting)
	}
	// If only the last sweep can run, it soon has its share, though the first gives nothing back.
	for range 5 {
		var d delivery
		for id, waiters := range l.waiters {
			if waiters[0].job == last {
				d.results = append(d.results, taskResult{task: id, message: &pb.Result{Status: pb.Status_STATUS_CONVERGED}})
			}
		}
		l.deliver(d)
		l.settle(last)
	}
	if want := leastAhead + maxAhead/sweeps; last.waiting != want {
		t.Errorf("the sweep that runs has %d rows waiting, want %d", last.waiting, want)
	}
}

func TestFailedAttemptsCountAfterARestart(t *testing.T) {
	dir := t.TempDir()
	l := newBareLedger(t, dir)
	j := l.start("", 1, 2)
	id, want := schedule.TaskID(j.plan.Task(1).Id), schedule.Record{Losses: schedule.MaxAttempts - 1}
	l.hub.scheduler.Noted(id, want)
	l.settle(j)
	check(t, l.store.Close())

	l = newBareLedger(t, dir)
	l.start(j.id, 1, 2)
	if w, _ := l.hub.scheduler.Payload(id); w.record != want {
		t.Errorf("the task comes back with %+v", w.record)
	}
	if w, _ := l.hub.scheduler.Payload(schedule.TaskID(j.plan.Task(0).Id)); w.record != (schedule.Record{}) {
		t.Errorf("its neighbour comes back with %+v", w.record)
	}
}

func TestLookAheadGrowsWithTheSlots(t *testing.T) {
	l := newBareLedger(t, t.TempDir())
	l.config.Counts.Slots.Store(1)
	j := l.start("", 1, 100_000)
	few := j.waiting
	l.config.Counts.Slots.Store(2)
	if l.settle(j); few > maxAhead/2 || j.waiting != few+aheadPerSlot {
		t.Errorf("%d rows wait for one slot, and %d for two", few, j.waiting)
	}
}
