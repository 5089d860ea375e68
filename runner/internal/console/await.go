package console

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
	"github.com/optsweep/optsweep/runner/internal/progress"
)

// Await follows a server's sweep to its end, and fails unless it finished. It writes the rows that the request asks
// for, a bar to barOutput, and to stderr whatever keeps the sweep from moving.
func Await(ctx context.Context, c *client.Client, info *pb.SweepInfo, request *pb.WatchRequest, rows output.Writer, barOutput, stderr io.Writer) error {
	if workers, err := c.Workers(ctx); err == nil && len(workers) == 0 && info.State == pb.SweepState_SWEEP_STATE_RUNNING {
		fmt.Fprintln(stderr, NoWorkers)
	}
	bar, notes := progress.New(barOutput, info.TotalRows), stderr
	if barOutput == stderr {
		notes = bar
	}
	ctx, stop := context.WithCancel(ctx)
	var explaining sync.WaitGroup
	explaining.Go(func() { explainBlocks(ctx, c, request.Id, notes) })
	info, err := follow(ctx, c, info, bar, request, rows)
	stop()
	explaining.Wait()
	bar.Close()
	if err != nil {
		return err
	}
	if info.State != pb.SweepState_SWEEP_STATE_FINISHED {
		return errors.New(Outcome(info))
	}
	_, err = fmt.Fprintln(stderr, Outcome(info))
	if info.ErrorRows > 0 {
		fmt.Fprintf(stderr, "'coordinator results %s --rank-by evaluations' gives the reasons for the errors.\n", info.Id)
	}
	return err
}

// explainBlocks names, once each, the reasons why tasks wait for a worker that is not there.
func explainBlocks(ctx context.Context, c *client.Client, id string, w io.Writer) {
	said := map[string]bool{}
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(time.Second):
		}
		info, _ := c.Sweep(ctx, id) // the watch reports any lasting error
		for _, wait := range info.GetWaits() {
			if wait.Blocked && !said[wait.Reason] {
				said[wait.Reason] = true
				fmt.Fprintln(w, waitLine(wait))
			}
		}
	}
}
