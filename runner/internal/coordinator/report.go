package coordinator

import (
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/wire"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/protocol"
	"github.com/optsweep/optsweep/runner/internal/schedule"
)

// report is a WorkRequest whose results have been checked, and are kept as they were encoded.
type report struct {
	request     pb.WorkRequest // without its completions
	completions []completion
	// violation ends the stream.
	violation error
}

// completion is a worker's result for a lease.
type completion struct {
	lease     uint64
	seconds   float64
	pointSize int
	// fault says why the result is impossible.
	fault error
	taskResult
}

// taskResult is a result on its way to the store.
type taskResult struct {
	task   schedule.TaskID
	status pb.Status
	parts  wire.Parts
	// message stands in place of the parts for a result that the coordinator has made, or that only confirms another.
	message *pb.Result
}

func resultFrom(message *pb.Result) taskResult {
	return taskResult{status: message.Status, message: message}
}

// Decode makes a report an access.Decoder.
func (r *report) Decode(encoded []byte) error {
	const usualResultBytes = 256
	r.completions = make([]completion, 0, min(len(encoded)/usualResultBytes, fullCommit))
	return wire.VisitCompletions(encoded, &r.request, r.add)
}

func (r *report) add(lease uint64, result *pb.Result, parts wire.Parts) {
	if s := result.GetStatus(); s == pb.Status_STATUS_UNSPECIFIED || pb.Status_name[int32(s)] == "" {
		r.violation = status.Errorf(codes.InvalidArgument, "it finished lease %d without a known status", lease)
		return
	}
	c := completion{
		lease: lease, seconds: result.WallSeconds, pointSize: len(result.Detail.GetX()), fault: protocol.CheckResult(result),
		taskResult: taskResult{status: result.Status, parts: parts},
	}
	if result.GetUnchanged() {
		c.taskResult = resultFrom(proto.CloneOf(result))
	}
	r.completions = append(r.completions, c)
}
