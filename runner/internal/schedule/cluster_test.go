package schedule

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

const (
	tickSeconds = 0.1
	testLease   = 10
)

// job is a simulated task.
type job struct {
	id      TaskID
	seconds float64
	poison  bool // kills its worker
}

type simLease struct {
	number uint64
	job    *job
	end    float64 // 0 until started
}

type simWorker struct {
	handle *Worker[*job]
	slots  int
	leases []*simLease
	frozen bool
}

// cluster simulates workers that follow the protocol, in virtual time.
type cluster struct {
	t       failer
	s       *Scheduler[*job]
	workers []*simWorker
	now     float64
	ticks   int
	results map[TaskID]int
	failed  map[TaskID]int
	started []*job
}

func newCluster(t failer, slots ...int) *cluster {
	c := &cluster{t: t, s: New[*job](testLease), results: map[TaskID]int{}, failed: map[TaskID]int{}}
	for _, n := range slots {
		c.workers = append(c.workers, &simWorker{handle: c.s.Join(Offer{Slots: n}), slots: n})
	}
	return c
}

func (c *cluster) add(g Group, count int, seconds float64) (jobs []*job) {
	for i := range count {
		j := &job{id: TaskID(fmt.Sprint(g, i)), seconds: seconds}
		c.s.Add(Task[*job]{g, j.id, j})
		jobs = append(jobs, j)
	}
	return jobs
}

// replace loses w and connects a new process in its place.
func (c *cluster) replace(w *simWorker) {
	if id, found := c.s.Lost(w.handle); found {
		c.failed[id]++
	}
	*w = simWorker{handle: c.s.Join(Offer{Slots: w.slots}), slots: w.slots}
}

func (c *cluster) worker(handle *Worker[*job]) *simWorker {
	return c.workers[slices.IndexFunc(c.workers, func(w *simWorker) bool { return w.handle == handle })]
}

func (c *cluster) start(w *simWorker) {
	for _, l := range w.leases[:min(w.slots, len(w.leases))] {
		if l.end == 0 && !w.frozen {
			l.end = c.now + l.job.seconds
			c.started = append(c.started, l.job)
		}
	}
}

// settle delivers orders until there are none.
func (c *cluster) settle() {
	for round := 0; ; round++ {
		orders := c.s.Dispatch()
		checkInvariants(c.t, c.s)
		if len(orders) == 0 {
			return
		}
		if round > 100 {
			c.t.Fatalf("tasks keep moving between workers")
		}
		for _, o := range orders {
			w := c.worker(o.Worker)
			for _, g := range o.Grants {
				w.leases = append(w.leases, &simLease{number: g.Number, job: g.Payload})
			}
			c.start(w)
			w.leases = slices.DeleteFunc(w.leases, func(l *simLease) bool {
				release := !w.frozen && (slices.Contains(o.Abort, l.number) || l.end == 0 && slices.Contains(o.Recall, l.number))
				if release {
					c.s.Released(w.handle, l.number)
				}
				return release
			})
			c.start(w)
		}
	}
}

// step advances to the next end of a task or the next tick.
func (c *cluster) step() {
	c.settle()
	c.now = float64(c.ticks+1) * tickSeconds
	var owner *simWorker
	var next *simLease
	for _, w := range c.workers {
		for _, l := range w.leases {
			if l.end > 0 && l.end <= c.now && !w.frozen {
				c.now, owner, next = l.end, w, l
			}
		}
	}
	switch {
	case next == nil:
		c.ticks++
		for _, w := range c.workers {
			if !w.frozen {
				c.s.Heard(w.handle)
			}
		}
		for _, handle := range c.s.Tick() {
			c.replace(c.worker(handle))
		}
	case next.job.poison:
		c.replace(owner)
	default:
		owner.leases = slices.DeleteFunc(owner.leases, func(l *simLease) bool { return l == next })
		if id, first := c.s.Finished(owner.handle, next.number, next.job.seconds); first {
			c.results[id]++
		}
		c.start(owner)
	}
}

func (c *cluster) finish() {
	for c.s.Len() > 0 {
		if c.step(); c.now > 1e4 {
			c.t.Fatalf("%d tasks never finish", c.s.Len())
		}
	}
}

// Graham (1969): if no slot idles while a task waits, the whole takes at most the mean load plus one task.
func TestNoSlotIdlesWhileATaskWaits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		slots := rapid.SliceOfN(rapid.IntRange(1, 3), 2, 4).Draw(t, "slots")
		c := newCluster(t, slots...)
		total, longest, allSlots := 0.0, 0.0, 0
		for i, seconds := range rapid.SliceOfN(rapid.SampledFrom([]float64{1e-4, 1e-3, 0.05, 1}), 1, 30).Draw(t, "costs") {
			c.add(Group{Problem: i, Prior: 1e-4}, 2, seconds) // the priors say nothing
			total, longest = total+2*seconds, math.Max(longest, seconds)
		}
		for _, n := range slots {
			allSlots += n
		}
		for c.s.Len() > 0 {
			c.settle()
			running := 0
			for _, w := range c.workers {
				running += min(w.slots, len(w.leases))
			}
			if running < min(allSlots, c.s.Len()) {
				t.Fatalf("%d of %d slots run, with %d tasks left", running, allSlots, c.s.Len())
			}
			c.step()
		}
		if bound := total/float64(allSlots) + longest; c.now > bound {
			t.Fatalf("took %g s, want at most %g", c.now, bound)
		}
	})
}
