package worker

import (
	"fmt"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/wire"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/execute"
)

// completion is a result that waits to be stored. It is kept as it is sent, which is smaller than the message and gives
// the collector nothing to look into.
type completion struct {
	lease   uint64
	taskID  []byte
	encoded []byte // as a field of a WorkRequest
}

const (
	// chunkBytes is the size of the allocations that a slot's small completions share.
	chunkBytes = 16 << 10
	// usualResultBytes is room for an ordinary result without its detail.
	usualResultBytes = 512
)

// encoder makes the completions of one slot.
type encoder struct{ free []byte }

// encode makes sure that the result can be sent. One that could not would break every connection it was tried on.
func (e *encoder) encode(l *lease, result *pb.Result) completion {
	result.Message = strings.ToValidUTF8(result.Message, "\ufffd")
	size := fit(result, access.MaxPayloadBytes) + usualResultBytes
	if cap(e.free) < size {
		e.free = make([]byte, 0, max(size, chunkBytes))
	}
	encoded, err := wire.AppendCompletion(e.free, l.number, result)
	if err != nil {
		return e.encode(l, execute.Unsolved(pb.Status_STATUS_ERROR, "the result cannot be sent: "+err.Error()))
	}
	if e.free = encoded[len(encoded):]; len(encoded) > chunkBytes {
		e.free = nil // or a large result would stay in memory
	}
	return completion{l.number, l.task.GetId(), encoded}
}

// fit shortens a result's detail to the limit, and returns the detail's size.
func fit(result *pb.Result, limit int) int {
	detail := result.Detail
	size := proto.Size(detail)
	if size <= limit {
		return size
	}
	dropped := "trace"
	if detail.Trace = nil; proto.Size(detail) > limit {
		dropped = "point, multipliers and trace"
		detail.X, detail.Multipliers = nil, nil
		detail.BoundMultipliers, detail.ActiveBounds, detail.ActiveConstraints = nil, nil, nil
	}
	result.Message += fmt.Sprintf("; %s not kept: the result took %d MiB, above the limit of %d", dropped, size>>20, limit>>20)
	return proto.Size(detail)
}
