package schedule

import (
	"math"
	"slices"
	"strconv"
	"testing"
)

func TestCostlyGroupsGoFirst(t *testing.T) {
	c := newCluster(t, 1)
	for i, seconds := range []float64{0.1, 10, 1} {
		c.add(Group{Problem: i, Prior: seconds}, 2, seconds)
	}
	c.finish()
	var got []float64
	for _, j := range c.started {
		got = append(got, j.seconds)
	}
	if want := []float64{10, 10, 1, 1, 0.1, 0.1}; !slices.Equal(got, want) {
		t.Errorf("ran %v, want %v", got, want)
	}
}

func TestMeasurementsOverruleThePrior(t *testing.T) {
	c := newCluster(t, 1)
	for problem := range 20 {
		c.add(Group{Problem: problem, Solver: 0, Prior: 2}, 1, 0.01)
		c.add(Group{Problem: problem, Solver: 1, Prior: 1}, 1, 5)
	}
	c.finish()
	for i, j := range c.started[25:] {
		if j.seconds == 5 {
			t.Errorf("a task of the slow solver ran as number %d of 40", 26+i)
		}
	}
}

func TestShortTasksAreBatchedAndLongOnesAreNot(t *testing.T) {
	for seconds, want := range map[float64]int{1e-5: maxLeasesPerSlot, 0.024: 4, 1: 1} {
		c := newCluster(t, 1)
		c.add(Group{Prior: seconds}, 1000, seconds)
		if got := len(c.s.Dispatch()[0].Grants); got != want {
			t.Errorf("tasks of %g s are leased %d at a time, want %d", seconds, got, want)
		}
	}
}

func TestQueueBehindAnOverrunIsRecalledBeforeTheEnd(t *testing.T) {
	c := newCluster(t, 1, 1)
	c.add(Group{Problem: 0, Prior: 2e-3}, 1, 100)
	c.add(Group{Problem: 1, Prior: 1e-3}, 500, 0.01)
	c.step()
	if len(c.workers[0].leases) < 2 {
		t.Fatal("nothing was queued behind the long task")
	}
	for c.ticks <= stallTicks {
		c.step()
	}
	if got := len(c.workers[0].leases); got != 1 || c.s.Len() < 400 {
		t.Errorf("the stalled worker holds %d leases, with %d tasks left", got, c.s.Len())
	}
}

func TestPoisonTaskFailsWithoutItsMates(t *testing.T) {
	for _, slots := range []int{1, 4} {
		c := newCluster(t, slots)
		jobs := c.add(Group{Prior: 1e-4}, 100, 1e-4)
		poison := jobs[37]
		poison.poison = true
		c.finish()
		if len(c.results) != 99 || len(c.failed) != 1 || c.failed[poison.id] != 1 {
			t.Errorf("%d slots: %d results, and %v failed", slots, len(c.results), c.failed)
		}
		if runs := len(slices.DeleteFunc(c.started, func(j *job) bool { return j != poison })); runs != MaxAttempts {
			t.Errorf("%d slots: the poison task ran %d times", slots, runs)
		}
	}
}

func TestLateResultCountsOnceIfItComesFirst(t *testing.T) {
	s := New[string](testLease)
	frozen, other := s.Join(Offer{Slots: 1}), s.Join(Offer{Slots: 1})
	s.Add(Task[string]{Group{Prior: 1}, "a", "payload"})
	s.Add(Task[string]{Group{Prior: 2}, "a", "the same task again"})
	first := s.Dispatch()[0].Grants[0]
	for range testLease {
		s.Heard(other)
		if expired := s.Tick(); len(expired) > 0 {
			t.Fatal("a lease expired early")
		}
	}
	if expired := s.Tick(); !slices.Equal(expired, []*Worker[string]{frozen}) {
		t.Fatalf("expired %v", expired)
	}
	s.Lost(frozen)
	second := s.Dispatch()[0]
	if second.Worker != other || second.Grants[0].Attempt != 2 || second.Grants[0].Payload != "payload" {
		t.Fatalf("after the expiry: %+v", second)
	}

	thawed := s.Join(Offer{Slots: 1, Held: []Held{{Number: first.Number, Task: "a"}}})
	if id, counts := s.Finished(thawed, first.Number, 1); id != "a" || !counts {
		t.Error("the late result was refused")
	}
	orders := s.Dispatch()
	if last := orders[len(orders)-1]; last.Worker != other || !slices.Equal(last.Abort, []uint64{second.Grants[0].Number}) {
		t.Errorf("the second attempt was not aborted: %+v", orders)
	}
	if _, counts := s.Finished(other, second.Grants[0].Number, 1); counts {
		t.Error("the task was counted twice")
	}
	checkInvariants(t, s)
}

func TestLeavingOnPurposeBlamesNoTask(t *testing.T) {
	s := New[int](testLease)
	s.Add(Task[int]{Group{Prior: 1}, "a", 0})
	for range 2 * MaxAttempts {
		w := s.Join(Offer{Slots: 1})
		if got := s.Dispatch()[0].Grants[0].Attempt; got != 1 {
			t.Fatalf("attempt %d", got)
		}
		s.Left(w)
	}
}

func TestSmallSweepDoesNotWaitForALargeOne(t *testing.T) {
	c := newCluster(t, 1)
	c.add(Group{Sweep: "large", Prior: 1}, 100, 1)
	for c.now < 20 {
		c.step()
	}
	small := c.add(Group{Sweep: "small", Prior: 0.1}, 20, 0.1)
	for c.results[small[19].id] == 0 {
		c.step()
	}
	if c.now > 26 {
		t.Errorf("2 s of work submitted at 20 s ended at %g s", c.now)
	}
}

func TestNonsenseTimesLeaveEstimatesSound(t *testing.T) {
	s := New[int](testLease)
	w := s.Join(Offer{Slots: 1})
	for i := range 8 {
		s.Add(Task[int]{Group{Problem: i / 2, Prior: 1}, TaskID(strconv.Itoa(i)), i})
	}
	for i, seconds := range []float64{math.NaN(), math.Inf(1), -1, 0} {
		s.Dispatch()
		if _, first := s.Finished(w, uint64(i+1), seconds); !first {
			t.Fatalf("the result that took %g s was refused", seconds)
		}
		checkInvariants(t, s)
	}
}

func TestGuessedTasksDoNotQueueAtTheEndOfASweep(t *testing.T) {
	for groups, want := range map[int]int{lastTasks: 1, 10 * lastTasks: 4} {
		c := newCluster(t, 1, 1)
		for problem := range groups {
			c.add(Group{Problem: problem, Prior: 0.024}, 1, 0.024)
		}
		if got := len(c.s.Dispatch()[0].Grants); got != want {
			t.Errorf("of %d tasks, a worker is leased %d at a time, want %d", groups, got, want)
		}
	}
}
