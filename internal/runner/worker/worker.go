// Package worker is the worker's end of the Work stream: it runs leased tasks on its slots, and keeps each
// result until the coordinator has it on disk. Running tasks and kept results outlive a broken connection.
package worker

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/optsweep/optsweep/internal/runner/access"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// MaxSlots is the most tasks that one worker may run at once.
const MaxSlots = 4096

const (
	firstRetry = 50 * time.Millisecond
	maxRetry   = 2 * time.Second
	// farewell bounds each wait of a stopping worker: for its last acknowledgements, and for its slots.
	farewell = time.Second
)

// Executor runs one task at a time. It returns soon after ctx ends.
type Executor interface {
	Run(ctx context.Context, task *pb.Task, problem *pb.Problem) *pb.Result
}

// Config describes a worker. Every field is needed.
type Config struct {
	Name             string
	Slots            int
	NumericalVersion int32
	// Abilities is what it can run beyond the built-in methods and formulas.
	Abilities []string
	// NewExecutor is called for each slot.
	NewExecutor func() Executor
	// Access is called for each connection, since a restarted coordinator may have moved.
	Access func() (access.Access, error)
	Log    *slog.Logger
	// Logf is ignored.
	Logf func(format string, args ...any)
}

// Run works until ctx ends, and connects again whenever it must. It fails only if the coordinator refuses it.
func Run(ctx context.Context, config Config) error {
	ctx, stop := context.WithCancel(ctx)
	config.Log = cmp.Or(config.Log, slog.New(slog.DiscardHandler))
	held := newLeases()
	context.AfterFunc(ctx, held.close)
	var slots sync.WaitGroup
	for range config.Slots {
		slots.Go(func() { runSlot(held, config.NewExecutor()) })
	}
	defer func() {
		stop()
		done := make(chan struct{})
		go func() { slots.Wait(); close(done) }()
		select {
		case <-done:
		case <-time.After(farewell):
		}
	}()

	for delay := firstRetry; ; delay = min(2*delay, maxRetry) {
		welcomed, err := connect(ctx, config, held)
		switch code := status.Code(err); {
		case ctx.Err() != nil:
			return nil
		case code == codes.FailedPrecondition, code == codes.Unauthenticated, code == codes.PermissionDenied, code == codes.InvalidArgument, code == codes.Unimplemented:
			return fmt.Errorf("refused: %s", status.Convert(err).Message())
		case welcomed:
			delay = firstRetry
			config.Log.Warn("lost the coordinator, and will keep trying", "reason", status.Convert(err).Message())
		case delay == firstRetry:
			config.Log.Warn("cannot reach the coordinator, and will keep trying", "reason", status.Convert(err).Message())
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(delay/2 + rand.N(delay/2)):
		}
	}
}
