package schedule

import (
	"fmt"
	"slices"
	"testing"
)

const gb = 1 << 30

// bench hands out tasks whose payloads are their names.
type bench struct {
	*Scheduler[string]
	t     *testing.T
	held  map[*Worker[string]][]Grant[string]
	count int
}

func newBench(t *testing.T) *bench {
	return &bench{Scheduler: New[string](1 << 30), t: t, held: map[*Worker[string]][]Grant[string]{}}
}

func (b *bench) task(name string, g Group) Task[string] {
	b.count++
	return Task[string]{g, TaskID(fmt.Sprint(name, b.count)), name}
}

func (b *bench) add(name string, count int, g Group) {
	for range count {
		b.Add(b.task(name, g))
	}
}

// holds dispatches, and returns the names of w's tasks.
func (b *bench) holds(w *Worker[string]) (names []string) {
	for _, o := range b.Dispatch() {
		b.held[o.Worker] = append(b.held[o.Worker], o.Grants...)
	}
	checkInvariants(b.t, b.Scheduler)
	for _, grant := range b.held[w] {
		names = append(names, grant.Payload)
	}
	return names
}

func (b *bench) want(w *Worker[string], names ...string) {
	b.t.Helper()
	if got := b.holds(w); !slices.Equal(got, names) {
		b.t.Fatalf("the worker holds %v, want %v", got, names)
	}
}

// finish ends w's oldest task.
func (b *bench) finish(w *Worker[string], seconds float64) (name string) {
	b.holds(w)
	grant := b.held[w][0]
	b.held[w] = b.held[w][1:]
	b.Finished(w, grant.Number, seconds)
	return grant.Payload
}

func (b *bench) wantCause(sweep string, tasks int, cause Cause) {
	b.t.Helper()
	b.holds(nil)
	if _, waits := b.Explain(sweep); len(waits) != 1 || waits[0].Tasks != tasks || waits[0].Cause != cause {
		b.t.Fatalf("the waits are %+v, want %d for cause %d", waits, tasks, cause)
	}
}

func TestTaskWaitsForAWorkerThatFitsAndSaysWhy(t *testing.T) {
	b := newBench(t)
	b.add("own", 3, Group{Prior: 100, Needs: NewNeeds([]string{"program:mine"}, 3*gb)})
	b.wantCause("", 3, NoWorker)
	stock := b.Join(Offer{Slots: 1})
	b.wantCause("", 3, NoAbility)
	small := b.Join(Offer{Slots: 1, Memory: 2 * gb, Abilities: []string{"program:mine"}})
	b.wantCause("", 3, NoMemory)
	brief := b.Join(Offer{Slots: 4, Memory: 4 * gb, Seconds: 50, Abilities: []string{"method:other", "program:mine"}})
	b.want(brief, "own") // its length is only a guess, and two would not fit
	b.wantCause("", 2, Turn)
	b.finish(brief, 60)
	b.wantCause("", 2, NoTime)

	b.add("plain", 3, Group{Problem: 1, Prior: 1})
	for _, w := range []*Worker[string]{stock, small, brief} {
		b.want(w, "plain")
	}
}

func TestWorkerNearItsEndTakesTheShortTasks(t *testing.T) {
	b := newBench(t)
	b.add("long", 5, Group{Prior: 100})
	b.add("short", 5, Group{Problem: 1, Prior: 1})
	w := b.Join(Offer{Slots: 1, Seconds: 150})
	b.finish(w, 100)
	for range int(100 / TickSeconds) {
		b.Tick()
	}
	b.want(w, "short")
}

func TestSmallTasksUseFreeSlotsButDoNotStarveALargeOne(t *testing.T) {
	b := newBench(t)
	w := b.Join(Offer{Slots: 4, Memory: 8 * gb})
	b.add("medium", 100, Group{Sweep: "old", Prior: 1, Needs: NewNeeds(nil, 2*gb)})
	b.add("tiny", 1, Group{Sweep: "old", Problem: 1, Prior: 0.5})
	b.want(w, "medium", "medium", "medium", "medium")
	b.add("large", 1, Group{Sweep: "new", Prior: 1, Needs: NewNeeds(nil, 7*gb)})
	var order []string
	for range 8 {
		order = append(order, b.finish(w, 1))
	}
	if tiny, large := slices.Index(order, "tiny"), slices.Index(order, "large"); tiny < 0 || large < tiny {
		t.Errorf("the tasks ended in the order %v", order)
	}
}

func TestSweepsShareByTimeAndABlockedOneSavesNoTurns(t *testing.T) {
	b := newBench(t)
	w := b.Join(Offer{Slots: 1})
	b.add("blocked", 500, Group{Sweep: "blocked", Prior: 1, Needs: NewNeeds([]string{"a"}, 0)})
	b.add("slow", 500, Group{Sweep: "slow", Prior: 2})
	seconds := map[string]float64{"blocked": 1, "slow": 2, "quick": 0.5}
	share := func(w *Worker[string], total float64, names ...string) {
		t.Helper()
		spent := map[string]float64{}
		for now := 0.0; now < total; {
			name := b.finish(w, seconds[b.holds(w)[0]])
			spent[name], now = spent[name]+seconds[name], now+seconds[name]
		}
		for _, name := range names {
			if fair := total / float64(len(names)); spent[name] < fair-3 {
				t.Errorf("of %g s, the sweeps got %v", total, spent)
			}
		}
	}
	share(w, 100, "slow")
	b.add("quick", 500, Group{Sweep: "quick", Prior: 0.5})
	share(w, 60, "slow", "quick")
	share(b.Join(Offer{Slots: 1, Abilities: []string{"a"}}), 60, "slow", "quick", "blocked")
}

func TestTeamStaysOnItsWorkerAndMovesTogether(t *testing.T) {
	b := newBench(t)
	b.Add(b.task("a", Group{Prior: 4}), b.task("b", Group{Solver: 1, Prior: 3}), b.task("c", Group{Solver: 2, Prior: 2}))
	first, second, third := b.Join(Offer{Slots: 1}), b.Join(Offer{Slots: 1}), b.Join(Offer{Slots: 1})
	b.finish(first, 4)
	b.want(first, "b")
	b.want(second)
	b.want(third)
	b.Lost(first)
	if len(b.holds(second)) == 0 {
		second, third = third, second
	}
	b.finish(second, 3)
	b.want(second, "c")
	b.want(third)
}

func TestQueueIsTakenFromASlowWorkerOnlyByOneThatCanRunIt(t *testing.T) {
	b := newBench(t)
	b.add("own", 9, Group{Prior: 1e-3, Needs: NewNeeds([]string{"a"}, 0)})
	slow := b.Join(Offer{Slots: 1, Abilities: []string{"a"}})
	b.holds(slow)
	if b.Join(Offer{Slots: 1}); len(b.Dispatch()) > 0 {
		t.Fatal("tasks were recalled for a worker that cannot run them")
	}
	b.Join(Offer{Slots: 1, Abilities: []string{"a"}})
	if orders := b.Dispatch(); len(orders) != 1 || !slices.Equal(orders[0].Recall, []uint64{6, 7, 8, 9}) {
		t.Errorf("the orders are %+v", orders)
	}
}

func TestOnlyDeathsCountAgainstATask(t *testing.T) {
	b := newBench(t)
	b.Add(Task[string]{Group{Prior: 1}, "a", "a"})
	w := b.Join(Offer{Instance: "flaky", Slots: 1})
	b.want(w, "a")
	for range 2 * MaxAttempts {
		b.Lost(w)
		w = b.Join(Offer{Instance: "flaky", Slots: 1, Held: []Held{{Number: 1, Task: "a"}}})
	}
	for range 2 * MaxAttempts {
		b.Resized(w, 0)
		b.Lost(w)
		w = b.Join(Offer{Slots: 1})
		b.want(w, "a")
	}
	for death := 1; death <= 5; death++ {
		if _, givenUp := b.Lost(w); givenUp != (death == 5) {
			t.Fatalf("given up at death %d: %v", death, givenUp)
		}
		w = b.Join(Offer{Slots: 1})
		b.holds(w)
	}
}

func TestAfterARestartATaskStaysWhereItHasRunLongest(t *testing.T) {
	b := newBench(t)
	b.Add(Task[string]{Group{Prior: 3600}, "a", "a"})
	early := b.Join(Offer{Slots: 1})
	b.want(early, "a")
	b.Tick()
	b.Join(Offer{Slots: 1, Held: []Held{{Number: 7, Task: "a", Seconds: 3000}}})
	if orders := b.Dispatch(); len(orders) != 1 || orders[0].Worker != early || len(orders[0].Abort) != 1 {
		t.Errorf("the orders are %+v", orders)
	}
}
