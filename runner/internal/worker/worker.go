// Package worker is the worker's end of the Work stream: it runs leased tasks on its slots, and keeps each
// result until the coordinator has it on disk. Running tasks and kept results outlive a broken connection.
package worker

import (
	"cmp"
	"context"
	cryptorand "crypto/rand"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/access"
)

// MaxSlots is the most tasks that one worker may run at once.
const MaxSlots = 4096

const (
	firstRetry = 50 * time.Millisecond
	maxRetry   = 2 * time.Second
	// farewell bounds each wait of a stopping worker: for its last acknowledgements, and for its slots.
	farewell = time.Second
)

// ErrStuck means that the worker has handed in all its work, and that its process should be replaced: it still
// runs code that was told to stop.
var ErrStuck = errors.New("a task's code does not return, so this process must be replaced")

// Executor runs one task at a time, and is used by one goroutine. A run that has not returned execute.Grace after ctx
// ended is abandoned.
type Executor interface {
	Run(ctx context.Context, task *pb.Task, problem *pb.Problem) *pb.Result
	io.Closer
}

// Config describes a worker.
type Config struct {
	Name             string
	Slots            int
	NumericalVersion int32
	// NewExecutor is called for each slot.
	NewExecutor func() Executor
	// Access is called for each connection, since a restarted coordinator may have moved.
	Access func() (access.Access, error)

	// The rest may be left out.
	Log *slog.Logger
	// Abilities is what it can run beyond the built-in methods and formulas.
	Abilities []string
	// Memory is how many bytes its tasks may take together.
	Memory int64
	// When Drain or Expire is closed, or at DrainTime, it takes no more tasks, and stops once its results are stored.
	// Drain stands for a signal, which its programs may have had too. The other two end the lifetime that began at
	// Born, and a task that is then cut short is reported as having outlasted it.
	Drain, Expire   <-chan struct{}
	Born, DrainTime time.Time
	// Connected, if set, is kept true while it is connected and takes tasks.
	Connected *atomic.Bool
	// IdleExit stops it when it has had no task for that long, whether or not it is connected.
	IdleExit time.Duration
}

// Run works until it has drained or ctx ends, which hands the running tasks back. It connects again whenever it
// must, and fails only with ErrStuck or when the coordinator refuses it.
func Run(ctx context.Context, config Config) error {
	ctx, stop := context.WithCancel(ctx)
	config.Log = cmp.Or(config.Log, slog.New(slog.DiscardHandler))
	config.Connected = cmp.Or(config.Connected, new(atomic.Bool))
	held := newLeases(config.Slots)
	held.memory.limit = config.Memory
	held.life = lifetime{born: cmp.Or(config.Born, time.Now()), expiry: config.DrainTime}
	context.AfterFunc(ctx, held.close)
	ended := make(chan struct{}, config.Slots)
	for range config.Slots {
		go func() {
			runSlot(config, held)
			ended <- struct{}{}
		}()
	}
	verdict := make(chan error)
	go func() {
		err := watch(ctx, config, held)
		stop()
		verdict <- err
	}()
	refusal := stayConnected(ctx, config, held)
	stop()
	err := cmp.Or(refusal, <-verdict)
	patience, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewell)
	defer cancel()
	for range config.Slots - held.look().stuck {
		select {
		case <-ended:
		case <-patience.Done():
		}
	}
	return err
}

func stayConnected(ctx context.Context, config Config, held *leases) error {
	instance, complaint := cryptorand.Text(), ""
	for delay := firstRetry; ; delay = min(2*delay, maxRetry) {
		welcomed, err := connect(ctx, config, instance, held)
		switch code, reason := status.Code(err), status.Convert(err).Message(); {
		case ctx.Err() != nil:
			return nil //nolint:nilerr // being told to stop is no failure
		case slices.Contains(refusals, code):
			return fmt.Errorf("refused: %s", reason)
		case welcomed:
			delay, complaint = firstRetry, ""
			config.Log.Warn("lost the coordinator, and will keep trying", "reason", reason)
		case reason != complaint:
			complaint = reason
			config.Log.Warn("cannot reach the coordinator, and will keep trying", "reason", reason)
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(delay/2 + rand.N(delay/2)):
		}
	}
}

// refusals are the answers that trying again would not change.
var refusals = []codes.Code{codes.FailedPrecondition, codes.Unauthenticated, codes.PermissionDenied, codes.InvalidArgument, codes.Unimplemented}
