package worker

import (
	"context"
	"time"
)

const (
	lookInterval = 100 * time.Millisecond
	// stuckShare is the share of its slots that a busy worker may lose to abandoned runs. Starting afresh idles
	// every slot until the longest running task ends, which is not worth it for one slot in many.
	stuckShare = 0.25
	// stuckIdle is how long a worker with an abandoned run must be idle to start afresh.
	stuckIdle = time.Second
)

// watch returns when the worker should stop, with ErrStuck if another process should take its place.
func watch(ctx context.Context, config Config, held *leases) (err error) {
	ticker := time.NewTicker(lookInterval)
	defer ticker.Stop()
	var drainTime <-chan time.Time
	if !config.DrainTime.IsZero() {
		drainTime = time.After(time.Until(config.DrainTime))
	}
	draining := false
	drain := func(reason string, then error) {
		config.Log.Info("draining", "reason", reason)
		held.drain()
		draining, err = true, then
	}
	for lastBusy := time.Now(); ; {
		select {
		case <-ctx.Done():
			return nil
		case <-config.Drain:
			config.Drain = nil
			drain("asked to stop", nil)
		case <-drainTime:
			drain("its lifetime is nearly over", nil)
		case <-config.Expire:
			config.Expire = nil
			held.expire()
			drain("its lifetime is nearly over", nil)
		case <-held.changed:
		case <-ticker.C:
		}
		config.Connected.Store(!draining && held.traffic.Load() != nil)
		now := held.look()
		if !now.idle {
			lastBusy = time.Now()
		}
		switch idle := time.Since(lastBusy); {
		case now.drained:
			return err
		case config.IdleExit > 0 && idle >= config.IdleExit:
			config.Log.Info("leaving", "reason", "idle for "+config.IdleExit.String())
			return nil
		case !draining && now.stuck > 0 && (idle >= stuckIdle || float64(now.stuck) >= stuckShare*float64(config.Slots)):
			drain("a task's code does not return, and only a new process ends it", ErrStuck)
		}
	}
}
