package worker

import (
	"fmt"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/runner/access"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

func runSlot(held *leases, executor Executor) {
	for l := held.start(); l != nil; l = held.start() {
		result := executor.Run(l.ctx, l.task, l.problem)
		held.finish(l, result, fit(result, access.MaxPayloadBytes))
	}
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
	}
	result.Message += fmt.Sprintf("; %s not kept: the result took %d MiB, above the limit of %d", dropped, size>>20, limit>>20)
	return proto.Size(result)
}
