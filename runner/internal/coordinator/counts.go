package coordinator

import (
	"sync/atomic"
	"time"
)

// Counts is what a coordinator holds now and has done since it started. Any goroutine may read it.
type Counts struct {
	// These go up and down. A task is leased while a worker runs it or has it queued.
	Workers, Slots, LeasedTasks, WaitingTasks atomic.Int64

	// Results counts the results stored, by the number of their status.
	Results [32]atomic.Int64
	// RepeatedResults counts those that came after another for the same task, or were no longer wanted.
	RepeatedResults atomic.Int64
	// LostWorkers counts the workers that died or fell silent, and RetriedTasks the tasks that they held.
	LostWorkers, RetriedTasks atomic.Int64
	// Commits counts the writes of results to disk, and CommitNanoseconds the time that they took.
	Commits, CommitNanoseconds atomic.Int64
	// LastTick is when the scheduler's clock last turned. It is nil until the coordinator serves.
	LastTick atomic.Pointer[time.Time]
}

func (c *Counts) commit(deliveries []delivery, took time.Duration) {
	stored := false
	for _, d := range deliveries {
		for _, result := range d.results {
			c.Results[result.status].Add(1)
			stored = true
		}
	}
	if stored {
		c.Commits.Add(1)
		c.CommitNanoseconds.Add(int64(took))
	}
}
