package execute

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

func TestOnlyASolveThatOutlastsItsGraceIsOverdue(t *testing.T) {
	const limit = time.Minute
	for takes, want := range map[time.Duration]int{limit / 2: 0, limit + Grace/2: 0, limit + 2*Grace: 1} {
		synctest.Test(t, func(t *testing.T) {
			calls := make(chan time.Duration, 2)
			ctx, stop := StartClock(WithOverdue(context.Background(), func(d time.Duration) { calls <- d }), limit)
			time.Sleep(takes)
			if expired := ctx.Err() != nil; expired != (takes > limit) {
				t.Errorf("after %v the context has %v", takes, ctx.Err())
			}
			stop()
			if time.Sleep(time.Hour); len(calls) != want {
				t.Errorf("a solve of %v was overdue %d times", takes, len(calls))
			}
		})
	}
}
