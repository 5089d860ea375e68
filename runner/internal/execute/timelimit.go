package execute

import (
	"context"
	"errors"
	"time"
)

// Only the executor knows when a solve's clock starts, and only the worker can give up on code that never returns.

// Grace is how long a run may take to return after its time limit, or after it was cancelled.
const Grace = 2 * time.Second

type overdueKey struct{}

// WithOverdue returns a context under which overdue is called for a solve that is still going Grace after its limit.
func WithOverdue(ctx context.Context, overdue func(limit time.Duration)) context.Context {
	return context.WithValue(ctx, overdueKey{}, overdue)
}

// StartClock is context.WithTimeout for one solve. Call stop as soon as the solve has returned.
func StartClock(ctx context.Context, limit time.Duration) (limited context.Context, stop context.CancelFunc) {
	limited, cancel := context.WithTimeout(ctx, limit)
	overdue, watched := ctx.Value(overdueKey{}).(func(time.Duration))
	if !watched {
		return limited, cancel
	}
	returned, markReturned := context.WithCancel(context.Background())
	// The grace starts when the limit is noticed, so a process that was suspended still gets all of it.
	unwatch := context.AfterFunc(limited, func() {
		if !errors.Is(limited.Err(), context.DeadlineExceeded) {
			return
		}
		select {
		case <-returned.Done():
		case <-time.After(Grace):
			overdue(limit)
		}
	})
	return limited, func() { unwatch(); markReturned(); cancel() }
}
