package worker

import (
	"fmt"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/version"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/execute"
)

func runSlot(config Config, held *leases) {
	executor := config.NewExecutor()
	defer executor.Close()
	signals := signalWatch{signalled: config.Drain}
	for l := held.start(); l != nil; l = held.start() {
		ctx := l.ctx
		if config.Memory > 0 {
			ctx = execute.WithMemory(ctx, func(bytes int64) bool { return held.grow(l, bytes) })
		}
		if l.task.GetStop().GetTime() != nil {
			ctx = execute.WithOverdue(ctx, func(limit time.Duration) { held.abandon(l, overdue(config.Name, limit)) })
		}
		result := executor.Run(ctx, l.task, l.problem)
		if l.wanted == 0 && signals.mayHaveCaused(l, result) {
			l.cancel()
		}
		held.finish(l, result, fit(result, access.MaxPayloadBytes))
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

// fit makes sure that a result can be sent, and returns its size. One that could not would break every
// connection it was tried on.
func fit(result *pb.Result, limit int) int {
	result.Message = strings.ToValidUTF8(result.Message, "\ufffd")
	size := proto.Size(result)
	if size <= limit || result.Detail == nil {
		return size
	}
	dropped := "trace"
	if result.Detail.Trace = nil; proto.Size(result) > limit {
		dropped = "point, multipliers and trace"
		result.Detail.X, result.Detail.Multipliers = nil, nil
		result.Detail.BoundMultipliers, result.Detail.ActiveBounds, result.Detail.ActiveConstraints = nil, nil, nil
	}
	result.Message += fmt.Sprintf("; %s not kept: the result took %d MiB, above the limit of %d", dropped, size>>20, limit>>20)
	return proto.Size(result)
}
