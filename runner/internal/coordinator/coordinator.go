// Package coordinator serves the gRPC API around the scheduler and the store.
//
// Two parts share the work. The hub owns the scheduler and the workers' connections, and never waits for the
// disk, so heartbeats are served however slow that is. The ledger is the one goroutine that turns sweeps into
// tasks and results into stored rows. Clients read from the store alone.
package coordinator

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"google.golang.org/grpc"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/store"
)

// The time for which a silent worker keeps its tasks.
const (
	DefaultLease = 15 * time.Second
	MinLease     = 500 * time.Millisecond
)

// Config describes a coordinator. Store, Endpoint and Lease are needed.
type Config struct {
	Store    *store.Store
	Endpoint access.Endpoint
	Lease    time.Duration
	// Resume continues every unfinished sweep in the store. Without it they lie still until one is submitted again.
	Resume     bool
	Supervisor Supervisor
	// MemoryLimit is the number of bytes past which a task is skipped, whichever worker draws it. At 0 each worker
	// applies its own.
	MemoryLimit int64
	// Log gets ordinary events as information, and the loss of a worker or a sweep as a warning.
	Log    *slog.Logger
	Counts *Counts
}

// Supervisor is whatever starts the workers, when something does.
type Supervisor interface {
	Connected(worker string)
	// Disconnected says how the worker ended, if that is known.
	Disconnected(worker string) (fate string)
}

// Serve runs a coordinator until ctx ends or the store fails. By the time it returns, every result that was
// received is on disk and the listener is closed.
func Serve(ctx context.Context, config Config) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	config.Log, config.Counts = cmp.Or(config.Log, slog.New(slog.DiscardHandler)), cmp.Or(config.Counts, &Counts{})
	ledger := newLedger(config)
	hub := newHub(config, ledger, ctx.Done())
	sweeps := &sweepService{config: config, ledger: ledger, hub: hub}
	if config.Resume {
		if err := sweeps.resumeAll(); err != nil {
			return errors.Join(err, config.Endpoint.Listener.Close())
		}
	}
	server := config.Endpoint.NewServer()
	pb.RegisterWorkerServiceServer(server, hub)
	pb.RegisterSweepServiceServer(server, sweeps)

	var parts sync.WaitGroup
	var serveErr, storeErr error
	serverStopped := make(chan struct{})
	parts.Go(hub.keepTime)
	parts.Go(func() {
		defer stop()
		storeErr = ledger.run(hub, serverStopped)
	})
	parts.Go(func() {
		defer stop()
		if err := server.Serve(access.Watch(config.Endpoint.Listener)); !errors.Is(err, grpc.ErrServerStopped) {
			serveErr = err
		}
	})
	<-ctx.Done()
	server.Stop()
	close(serverStopped)
	parts.Wait()
	return errors.Join(storeErr, serveErr)
}

// signal wakes the goroutine that waits on c, a channel with room for one.
func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
