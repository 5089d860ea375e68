package worker

import (
	"fmt"
	"time"

	"github.com/optsweep/optsweep/internal/version"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/execute"
)

func runSlot(config Config, held *leases) {
	executor := config.NewExecutor()
	defer executor.Close()
	signals := signalWatch{signalled: config.Drain}
	var results encoder
	for l := held.start(); l != nil; l = held.start() {
		ctx := l.ctx
		if config.Memory > 0 {
			ctx = execute.WithMemory(ctx, func(bytes int64) bool { return held.grow(l, bytes) })
		}
		if l.task.GetStop().GetTime() != nil {
			ctx = execute.WithOverdue(ctx, func(limit time.Duration) { held.abandon(l, new(encoder).encode(l, overdue(config.Name, limit))) })
		}
		result := executor.Run(ctx, l.task, l.problem)
		if l.wanted == 0 && signals.mayHaveCaused(l, result) {
			l.cancel()
		}
		held.finish(l, results.encode(l, result))
	}
}

// overdue is the result of a run that ignored its time limit. Its point and counts cannot be read while it goes on.
func overdue(worker string, limit time.Duration) *pb.Result {
	result := execute.Unsolved(pb.Status_STATUS_TIME_LIMIT, fmt.Sprintf(
		"abandoned %v after the time limit of %v: an evaluation or the solver did not return", execute.Grace, limit))
	result.WallSeconds = (limit + execute.Grace).Seconds()
	result.Provenance = &pb.Provenance{Worker: worker, Version: version.String()}
	return result
}
