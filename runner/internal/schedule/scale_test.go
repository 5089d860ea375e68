package schedule

import (
	"container/heap"
	"math/rand/v2"
	"strconv"
	"testing"
)

// reporter is a worker reduced to a list of leases and the time when it next reports.
type reporter struct {
	handle *Worker[float64]
	leases []Grant[float64] // each payload is the task's seconds
	due    float64
}

type agenda []*reporter

func (a agenda) Len() int           { return len(a) }
func (a agenda) Less(i, j int) bool { return a[i].due < a[j].due }
func (a agenda) Swap(i, j int)      { a[i], a[j] = a[j], a[i] }
func (a *agenda) Push(x any)        { *a = append(*a, x.(*reporter)) }
func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}

// drive runs tasks of 1 ms to 1 s through workers of one slot, with one message and one Dispatch for each result,
// and kills a worker at every tick. It returns the share of the time for which the slots were busy.
func drive(tb testing.TB, workers, tasks int) (utilisation float64) {
	const groupSize, waiting = 1000, 1 << 16
	random, s := rand.New(rand.NewPCG(1, 2)), New[float64](1<<30)
	byHandle, busy := map[*Worker[float64]]*reporter{}, agenda{}
	join := func(r *reporter) {
		r.handle, r.leases = s.Join(Offer{Slots: 1, Memory: 8 << 30}), r.leases[:0]
		byHandle[r.handle] = r
	}
	for range workers {
		join(&reporter{})
	}
	now, work, added, finished := 0.0, 0.0, 0, 0
	dispatch := func() {
		for _, o := range s.Dispatch() {
			r := byHandle[o.Worker]
			if r.leases = append(r.leases, o.Grants...); r.due == 0 && len(r.leases) > 0 {
				r.due = now + r.leases[0].Payload
				heap.Push(&busy, r)
			}
			for _, number := range o.Recall {
				for i := 1; i < len(r.leases); i++ {
					if r.leases[i].Number == number {
						r.leases = append(r.leases[:i], r.leases[i+1:]...)
						s.Released(r.handle, number)
					}
				}
			}
		}
	}
	for ticks := 0; finished < tasks; dispatch() {
		for added < tasks && s.Len() < waiting {
			g := added / groupSize
			seconds := []float64{1e-3, 0.01, 0.1, 1}[3-4*added/tasks] * (0.5 + random.Float64())
			group := Group{Sweep: strconv.Itoa(g % 3), Problem: g / 10, Solver: g % 10, Prior: seconds, Needs: NewNeeds(nil, int64(g%5)<<28)}
			for range min(groupSize, tasks-added) {
				added++
				s.Add(Task[float64]{group, TaskID(strconv.Itoa(added)), seconds * (0.5 + random.Float64())})
			}
			dispatch()
		}
		if len(busy) == 0 || busy[0].due > float64(ticks+1)*TickSeconds {
			ticks++
			now = float64(ticks) * TickSeconds
			if s.Tick(); len(busy) > 0 {
				victim := heap.Remove(&busy, random.IntN(len(busy))).(*reporter)
				if _, found := s.Lost(victim.handle); found {
					finished++
				}
				delete(byHandle, victim.handle)
				join(&reporter{})
			}
			continue
		}
		r := heap.Pop(&busy).(*reporter)
		done := r.leases[0]
		if _, first := s.Finished(r.handle, done.Number, done.Payload); !first {
			tb.Fatal("a result did not count")
		}
		now, work, finished = r.due, work+done.Payload, finished+1
		if r.leases, r.due = r.leases[1:], 0; len(r.leases) > 0 {
			r.due = now + r.leases[0].Payload
			heap.Push(&busy, r)
		}
	}
	return work / (now * float64(workers))
}

func TestManyWorkersStayBusy(t *testing.T) {
	if got := drive(t, 200, 50_000); got < 0.9 {
		t.Errorf("the slots were busy for %.0f%% of the time", 100*got)
	}
}

// BenchmarkTenMillionTasks drives the scheduler alone with 10,000 workers. Its time includes theirs.
func BenchmarkTenMillionTasks(b *testing.B) {
	const workers, tasks = 10_000, 10_000_000
	for b.Loop() {
		b.ReportMetric(100*drive(b, workers, tasks), "%busy")
	}
	b.ReportMetric(float64(b.N)*tasks/b.Elapsed().Seconds(), "tasks/s")
}
