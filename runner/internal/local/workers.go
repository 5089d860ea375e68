package local

import (
	"context"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/coordinator"
	"github.com/optsweep/optsweep/runner/internal/launch"
	"github.com/optsweep/optsweep/runner/internal/worker"
)

// workers is a running pool of processes, or one worker in this process.
type workers struct {
	supervisor coordinator.Supervisor // nil in this process
	cancel     context.CancelFunc
	ended      chan struct{}
	err        error // set before ended is closed
}

// startWorkers outlives ctx: the workers are killed only once the coordinator has stopped, or it would blame their tasks.
func (j Job) startWorkers(ctx context.Context, a access.Access) *workers {
	w, count := &workers{ended: make(chan struct{})}, min(j.Workers, j.Plan.Len())
	ctx, w.cancel = context.WithCancel(context.WithoutCancel(ctx))
	if j.WorkerCommand == nil {
		config := worker.Solving("local", count, minimize.DefaultMemoryLimit, j.Programs...)
		config.Access = func() (access.Access, error) { return a, nil }
		go w.run(func() error { return worker.Run(ctx, config) })
		return w
	}
	pool := launch.NewPool(j.WorkerCommand, a)
	w.supervisor = pool
	go w.run(func() error { return pool.Run(ctx, count) })
	return w
}

func (w *workers) run(work func() error) {
	w.err = work()
	close(w.ended)
}

// failure returns what made the workers end, unless ctx ends first.
func (w *workers) failure(ctx context.Context) error {
	select {
	case <-w.ended:
		return w.err
	case <-ctx.Done():
		return nil
	}
}

// stop returns when no worker is left.
func (w *workers) stop() {
	w.cancel()
	<-w.ended
}
