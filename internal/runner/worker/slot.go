package worker

import (
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/runner/access"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// bigTaskBytes is the allocation after which a slot returns memory to the system. Left to itself the collector
// lets the heap double, so two big tasks in a row would need the room of both.
const bigTaskBytes = 32 << 20

func runSlot(held *leases, newExecutor func() Executor) {
	executor := newExecutor()
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	allocated := func() uint64 {
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	for l := held.start(); l != nil; l = held.start() {
		before := allocated()
		result := executor.Run(l.ctx, l.task, l.problem)
		if allocated()-before > bigTaskBytes {
			debug.FreeOSMemory()
		}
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
