package coordinator

import (
	"slices"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/optsweep/optsweep/internal/version"
	"github.com/optsweep/optsweep/kernels/minimize"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/protocol"
	"github.com/optsweep/optsweep/runner/internal/schedule"
	"github.com/optsweep/optsweep/runner/internal/worker"
)

// maxNameBytes bounds a worker's name, which every one of its rows repeats.
const maxNameBytes = 256

func checkHello(hello *pb.Hello) error {
	switch {
	case hello == nil:
		return status.Error(codes.InvalidArgument, "the first message must be a Hello")
	case hello.ProtocolVersion > protocol.Version:
		return status.Errorf(codes.FailedPrecondition,
			"the worker (optsweep %.100s) has protocol version %d and the coordinator (optsweep %s) has %d; upgrade the coordinator first",
			hello.Version, hello.ProtocolVersion, version.String(), protocol.Version)
	case hello.NumericalVersion != minimize.NumericalVersion:
		return status.Errorf(codes.FailedPrecondition,
			"the worker (optsweep %.100s) has numerical version %d and the coordinator (optsweep %s) has %d, "+
				"so their results would differ; install the same release on both",
			hello.Version, hello.NumericalVersion, version.String(), minimize.NumericalVersion)
	case hello.Slots < 1 || hello.Slots > worker.MaxSlots:
		return status.Errorf(codes.InvalidArgument, "%d slots: want 1 to %d", hello.Slots, worker.MaxSlots)
	case hello.MemoryBytes < 0:
		return status.Errorf(codes.InvalidArgument, "%d bytes of memory: want 0 or more", hello.MemoryBytes)
	case len(hello.Version) > maxNameBytes:
		return status.Errorf(codes.InvalidArgument, "its version has %d bytes, and may have %d", len(hello.Version), maxNameBytes)
	case len(hello.Name) > maxNameBytes:
		return status.Errorf(codes.InvalidArgument, "its name has %d bytes, and may have %d", len(hello.Name), maxNameBytes)
	}
	return nil
}

// newSession also says what the worker offers the scheduler.
func newSession(hello *pb.Hello) (*session, schedule.Offer) {
	info := &pb.WorkerInfo{
		Name: hello.Name, Slots: hello.Slots, Version: hello.Version, ConnectTime: timestamppb.Now(),
		MemoryBytes: hello.MemoryBytes, Abilities: hello.Abilities,
	}
	offer := schedule.Offer{
		Instance: hello.Instance, Slots: int(hello.Slots), Memory: hello.MemoryBytes,
		Abilities: slices.Concat(hello.Abilities, hello.Features),
	}
	if hello.Lifetime != nil {
		lifetime := max(hello.Lifetime.AsDuration(), time.Nanosecond)
		offer.Seconds, info.DrainTime = lifetime.Seconds(), timestamppb.New(time.Now().Add(lifetime))
	}
	if hello.Draining {
		offer.Slots = 0
	}
	for _, l := range hello.Held {
		offer.Held = append(offer.Held, schedule.Held{Number: l.Number, Task: schedule.TaskID(l.TaskId), Seconds: l.Age.AsDuration().Seconds()})
	}
	return &session{
		info: info, features: hello.Features, outbox: newOutbox(), expired: make(chan struct{}, 1), replaced: make(chan struct{}),
	}, offer
}
