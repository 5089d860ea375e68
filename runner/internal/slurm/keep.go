package slurm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/protocol"
)

const (
	// patience is how long the coordinator may be away.
	patience = 10 * time.Minute
	// callTimeout bounds one question to the coordinator, and the cancelling of jobs at the end.
	callTimeout = 30 * time.Second
)

// Keep holds up to request.Keep jobs until no sweep is running or ctx ends, and tells stderr what it does. It then
// cancels the jobs that have not started. The others leave by themselves when they are idle.
func Keep(ctx context.Context, request Request, where func() (access.Access, error), poll time.Duration, stderr io.Writer) (err error) {
	k := &keeper{slurm: commands{request, stderr}, limit: request.Keep, slots: max(request.Slots, 1), firstDelay: poll, log: stderr}
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), callTimeout)
		defer cancel()
		err = errors.Join(err, k.release(ctx))
	}()
	var lastHeard time.Time
	for {
		backlog, err := getBacklog(ctx, where, request.Abilities)
		switch {
		case ctx.Err() != nil:
			return nil //nolint:nilerr // being told to stop is no failure
		case err != nil && (lastHeard.IsZero() || time.Since(lastHeard) > patience):
			return fmt.Errorf("cannot ask the coordinator what waits: %w", err)
		case err != nil:
			k.announce("The coordinator does not answer. No job is started until it does.")
		case backlog.RunningSweeps == 0:
			k.say("No sweep is running.")
			return nil
		default:
			lastHeard = time.Now()
			if err := k.step(ctx, lastHeard, backlog); err != nil && ctx.Err() == nil {
				return err
			}
		}
		select {
		case <-ctx.Done():
		case <-time.After(poll):
		}
	}
}

// getBacklog connects anew each time, since a restarted coordinator may have moved.
func getBacklog(ctx context.Context, where func() (access.Access, error), abilities []string) (*pb.GetBacklogResponse, error) {
	a, err := where()
	if err != nil {
		return nil, err
	}
	conn, err := a.Dial()
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	backlog, err := pb.NewWorkerServiceClient(conn).GetBacklog(ctx, &pb.GetBacklogRequest{Abilities: abilities, Features: protocol.Features()})
	if status.Code(err) == codes.Unimplemented {
		return nil, errors.New("it is of an earlier release; upgrade it")
	} else if err != nil {
		return nil, errors.New(status.Convert(err).Message())
	}
	return backlog, nil
}
