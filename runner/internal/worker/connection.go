package worker

import (
	"context"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/optsweep/optsweep/internal/version"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/protocol"
)

// linger is how long a result waits for others to share its message, while the slots have work queued.
const linger = 50 * time.Millisecond

// connect serves one connection until it breaks or ctx ends.
func connect(ctx context.Context, config Config, instance string, held *leases) (welcomed bool, err error) {
	where, err := config.Access()
	if err != nil {
		return false, err
	}
	traffic := new(access.Traffic)
	conn, err := where.DialWatched(traffic)
	if err != nil {
		return false, err
	}
	defer conn.Close()
	// The stream outlives ctx for a moment, to deliver the last results and to leave on purpose.
	streamCtx, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	defer hangUp()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(farewell, hangUp) })()

	stream, err := pb.NewWorkerServiceClient(conn).Work(streamCtx)
	if err != nil {
		return false, err
	}
	hello := &pb.Hello{
		Name: config.Name, Instance: instance, Version: version.String(), NumericalVersion: config.NumericalVersion,
		ProtocolVersion: protocol.Version, Features: protocol.Features(),
		Abilities: config.Abilities, MemoryBytes: config.Memory,
	}
	if !config.DrainTime.IsZero() {
		hello.Lifetime = durationpb.New(time.Until(config.DrainTime))
	}
	held.carryOver(hello)
	_ = stream.Send(&pb.WorkRequest{Hello: hello}) // when Send fails, Recv has the reason
	m, err := stream.Recv()
	if err != nil {
		return false, err
	}
	if theirs := max(m.Welcome.GetProtocolVersion(), 1); theirs < protocol.Version {
		_ = stream.CloseSend()
		return false, status.Errorf(codes.FailedPrecondition,
			"the coordinator has protocol version %d and this worker has %d; upgrade the coordinator first", theirs, protocol.Version)
	}
	held.traffic.Store(traffic)
	defer held.traffic.Store(nil)
	config.Log.Info("connected", "coordinator", where.Address, "worker", config.Name)

	heartbeat := max(m.Welcome.GetHeartbeat().AsDuration(), linger)
	sent := make(chan struct{})
	go func() {
		defer close(sent)
		send(ctx, stream, held, heartbeat)
	}()
	known := newDefinitions()
	for ; err == nil; m, err = stream.Recv() {
		if err = checkUnderstood(m); err != nil {
			break
		}
		if err = known.receive(m); err != nil {
			break
		}
		held.obey(m, known.problems)
	}
	if isUndecodable(err) {
		err = notUnderstood(err)
	}
	hangUp()
	<-sent
	return true, err
}

// send reports until the stream breaks, or closes it when ctx ends.
func send(ctx context.Context, stream pb.WorkerService_WorkClient, held *leases, heartbeat time.Duration) {
	beat := time.NewTicker(heartbeat)
	defer beat.Stop()
	for stopping := false; !stopping; {
		select {
		case <-held.news:
			select {
			case <-held.urgent:
			case <-time.After(linger):
			}
		case <-beat.C:
		case <-ctx.Done():
			held.close() // so that this last report knows what was cut short
			stopping = true
		case <-stream.Context().Done():
			return
		}
		for more := true; more; {
			m, completions, isMore := held.report()
			if access.SendWith(stream, m, completions...) != nil {
				return
			}
			more = isMore
		}
	}
	_ = stream.CloseSend()
}
