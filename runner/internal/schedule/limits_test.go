package schedule

import "testing"

// drop forgets w's oldest grant, and returns its number.
func (b *bench) drop(w *Worker[string]) uint64 {
	b.holds(w)
	number := b.held[w][0].Number
	b.held[w] = b.held[w][1:]
	return number
}

func (b *bench) pass(seconds float64) {
	for range int(seconds / TickSeconds) {
		b.Tick()
	}
}

// outlast ends w's life, after its oldest task has had that share of it.
func (b *bench) outlast(w *Worker[string], share float64) (givenUp bool) {
	_, givenUp = b.Outlasted(w, b.drop(w), share*100, 100)
	b.Left(w)
	return givenUp
}

func TestOverlongTasksGoLast(t *testing.T) {
	b := newBench(t)
	b.add("long", 2, Group{Prior: 100})
	b.add("short", 1, Group{Problem: 1, Prior: 1})
	b.outlast(b.Join(Offer{Slots: 1, Seconds: 90}), 0.95)
	w := b.Join(Offer{Slots: 1, Seconds: 90})
	b.want(w, "short")
	b.pass(30)
	b.finish(w, 30)
	b.want(w) // it has less time left than was too little
	b.want(b.Join(Offer{Slots: 1, Seconds: 90}), "long")
}

func TestOnlyAWholeLifetimeCountsAgainstATask(t *testing.T) {
	b := newBench(t)
	var record Record
	b.Noted = func(_ TaskID, r Record) { record = r }
	b.add("busy", 1, Group{Prior: 1})
	lasting := b.Join(Offer{Slots: 1, Seconds: 1000})
	b.want(lasting, "busy")
	b.add("long", 1, Group{Problem: 1, Prior: 100})
	for range 2 * MaxOutlasted {
		if b.outlast(b.Join(Offer{Slots: 1}), 0.5) || b.outlast(b.Join(Offer{Slots: 1}), 1) {
			t.Fatal("it was given up while a worker that lives longer could take it")
		}
	}
	b.Finished(lasting, b.drop(lasting), 1)
	b.Left(lasting)
	if b.outlast(b.Join(Offer{Slots: 1}), 0.5) || b.outlast(b.Join(Offer{Slots: 1}), 1) || record.Outlasted != MaxOutlasted-1 {
		t.Fatalf("its record is %+v", record)
	}

	restarted := newBench(t)
	restarted.add("long", 1, Group{Prior: 100})
	restarted.Restore("long1", record)
	restarted.wantCause("", 1, Overlong)
	if !restarted.outlast(restarted.Join(Offer{Slots: 1}), 1) || restarted.Len() > 0 {
		t.Error("a restart forgave it")
	}
}

func TestRestoredLossesCount(t *testing.T) {
	b := newBench(t)
	b.add("poison", 1, Group{Prior: 1})
	b.Restore("poison1", Record{Losses: MaxAttempts - 1})
	w := b.Join(Offer{Slots: 2})
	b.want(w, "poison")
	if _, givenUp := b.Lost(w); !givenUp {
		t.Error("its last attempt was not its last")
	}
}

func TestHigherPriorityGoesFirstAndEqualsStillShare(t *testing.T) {
	b := newBench(t)
	w := b.Join(Offer{Slots: 1})
	b.add("usual", 5, Group{Sweep: "usual", Prior: 1})
	b.finish(w, 1)
	b.add("urgent", 3, Group{Sweep: "urgent", Prior: 1, Priority: 1})
	b.add("idle", 1, Group{Sweep: "idle", Prior: 1, Priority: -1})
	b.add("equal", 2, Group{Sweep: "equal", Prior: 1})
	for i, want := range []string{"urgent", "urgent", "urgent", "usual", "equal", "usual", "equal", "usual", "usual", "idle"} {
		if got := b.finish(w, 1); got != want {
			t.Fatalf("task %d is %s, want %s", i, got, want)
		}
	}
}

func TestTrueNeedOfMemoryHoldsForTheWholeGroup(t *testing.T) {
	b := newBench(t)
	w := b.Join(Offer{Slots: 2, Memory: 4 * gb})
	b.add("newton", 3, Group{Prior: 1})
	b.want(w, "newton", "newton")
	b.Outgrew(w, b.drop(w), 3*gb)
	b.Outgrew(w, b.drop(w), 3*gb)
	b.want(w, "newton")
	b.Outgrew(w, b.drop(w), 5*gb)
	b.wantCause("", 3, NoMemory)
}

func TestBundleLeavesAWorkerThatItOutgrows(t *testing.T) {
	b := newBench(t)
	small := b.Join(Offer{Slots: 1, Memory: gb})
	b.Add(b.task("first", Group{Prior: 2}), b.task("second", Group{Solver: 1, Prior: 1}))
	b.Outgrew(small, b.drop(small), 2*gb)
	b.want(small)
	b.want(b.Join(Offer{Slots: 2, Memory: 8 * gb}), "first", "second")
}
