package workercli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/optsweep/optsweep/runner/internal/worker"
)

const (
	// A worker drains during the last tenth of its lifetime, and hands back what still runs in the last twentieth;
	// but neither takes longer than this.
	maxDrainLead = time.Minute
	maxStopLead  = 3 * time.Second
)

// untilStopped tells config when to drain, and returns a context that ends when running tasks must be handed back.
func (o *options) untilStopped(config *worker.Config, began time.Time) (context.Context, context.CancelFunc) {
	ctx, stop := context.WithCancel(context.Background())
	config.Born = began
	if o.lifetime > 0 {
		end := began.Add(o.lifetime)
		config.DrainTime = end.Add(-min(o.lifetime/10, maxDrainLead))
		time.AfterFunc(time.Until(end)-min(o.lifetime/20, maxStopLead), stop)
	}
	drain, expire, signals := make(chan struct{}), make(chan struct{}), make(chan os.Signal, 2)
	config.Drain, config.Expire = drain, expire
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	notifyOfExpiry(signals)
	go func() {
		defer stop()
		switch <-signals {
		case os.Interrupt:
			return
		case syscall.SIGTERM:
			close(drain)
		default:
			close(expire)
		}
		select {
		case <-signals:
		case <-time.After(o.drainTimeout):
		}
	}()
	return ctx, stop
}
