package coordinator

import (
	"errors"
	"fmt"
	"io"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/protocol"
	"github.com/optsweep/optsweep/runner/internal/schedule"
	"github.com/optsweep/optsweep/runner/internal/worker"
)

// session is one Work stream.
type session struct {
	info     *pb.WorkerInfo
	features []string
	traffic  *access.Traffic
	outbox   *outbox
	expired  chan struct{}
	replaced chan struct{} // closed when the same process has connected again

	// The hub's lock guards the rest.
	number   uint64
	instance string
	worker   *schedule.Worker[*work]
	finished int64
	quiet    int // ticks since it was last heard or answered
}

// Work serves one worker. Sending and receiving each have a goroutine, since either can block for ever on a
// frozen peer; returning from here unblocks both.
func (h *hub) Work(stream pb.WorkerService_WorkServer) error {
	first, err := stream.Recv()
	if err != nil {
		return err
	}
	hello := first.Hello
	if err := checkHello(hello); err != nil {
		h.config.Log.Warn("worker refused", "worker", fmt.Sprintf("%.*s", maxNameBytes, hello.GetName()), "reason", status.Convert(err).Message())
		return err
	}
	if len(hello.Held) > 0 {
		// After a restart, the tasks it has been running must be known again before it can keep them.
		select {
		case <-h.ledger.caughtUp:
		case <-stream.Context().Done():
			return stream.Context().Err()
		}
	}
	welcome := &pb.Welcome{Heartbeat: durationpb.New(h.config.Lease / beatsPerLease), ProtocolVersion: protocol.Version}
	if err := stream.Send(&pb.WorkResponse{Welcome: welcome}); err != nil {
		return err
	}

	s, offer := newSession(hello)
	s.traffic = access.TrafficOf(stream.Context())
	if h.config.Supervisor != nil {
		h.config.Supervisor.Connected(hello.Name)
	}
	h.join(s, offer)
	h.config.Log.Info("worker joined", "worker", hello.Name, "slots", hello.Slots)
	go s.outbox.send(stream, newKnowledge(s.features))
	received := make(chan error, 1)
	go func() { received <- h.listen(s, stream) }()

	select {
	case err := <-received:
		return h.end(s, err)
	case <-s.replaced:
		return status.Error(codes.Aborted, "the worker has connected again")
	case <-s.expired:
		return h.end(s, status.Errorf(codes.Aborted, "it was silent for %v, so its leases expired", h.config.Lease))
	}
}

func (h *hub) listen(s *session, stream pb.WorkerService_WorkServer) error {
	for {
		var r report
		if err := stream.RecvMsg(&r); err != nil {
			return err
		}
		if slots := r.request.GetSlots(); slots < 0 || slots > worker.MaxSlots {
			return status.Errorf(codes.InvalidArgument, "it announced %d slots", slots)
		}
		if r.violation != nil {
			return r.violation
		}
		h.receive(s, &r.request, r.completions)
	}
}

// end takes a worker out of service, and returns the stream's final status.
func (h *hub) end(s *session, cause error) error {
	select {
	case <-h.stopping: // we hung up ourselves, and no task is to blame
		h.leave(s, "")
		return status.Error(codes.Unavailable, "the coordinator is stopping")
	default:
	}
	fate := ""
	if h.config.Supervisor != nil {
		fate = h.config.Supervisor.Disconnected(s.info.Name)
	}
	if errors.Is(cause, io.EOF) {
		h.leave(s, "")
		h.config.Log.Info("worker left", "worker", s.info.Name)
		return nil
	}
	reason := "its connection broke"
	switch code := status.Code(cause); {
	case code != codes.Canceled && code != codes.Unavailable:
		reason = status.Convert(cause).Message()
	case fate != "":
		reason = fmt.Sprintf("its process ended (%s)", fate)
	}
	h.leave(s, reason)
	h.config.Log.Warn("lost the worker", "worker", s.info.Name, "reason", reason)
	return cause
}
