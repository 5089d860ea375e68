package access

import (
	"context"
	"crypto/subtle"
	"net"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

const (
	// MaxMessageBytes bounds every message, in both directions. gRPC's default of 4 MiB would not hold one
	// point at n = 1,000,000.
	MaxMessageBytes = 512 << 20
	// MaxPayloadBytes bounds one sweep or one result, leaving room for what travels with it.
	MaxPayloadBytes = 500 << 20

	// window is fixed because the estimator that would otherwise tune it sends a ping with nearly every message.
	window = 4 << 20
)

// Dial returns a connection to the coordinator, which is opened by the first call.
func (a Access) Dial() (*grpc.ClientConn, error) {
	network, address := "tcp", numeric(a.Address)
	if path, found := strings.CutPrefix(a.Address, unixPrefix); found {
		network, address = "unix", path
	}
	return grpc.NewClient("passthrough:///localhost",
		// A dialler of our own also keeps the token away from any proxy that the environment names.
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, network, address)
		}),
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithPerRPCCredentials(bearer(a.Token)),
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: 100 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: time.Second},
			MinConnectTimeout: 10 * time.Second,
		}),
		grpc.WithStaticStreamWindowSize(window), grpc.WithStaticConnWindowSize(window),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(MaxMessageBytes), grpc.MaxCallSendMsgSize(MaxMessageBytes)))
}

type bearer string

func (b bearer) header() string { return "Bearer " + string(b) }

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": b.header()}, nil
}

func (bearer) RequireTransportSecurity() bool { return false }

// NewServer returns a server that admits each service's calls only with that service's token.
func (e Endpoint) NewServer() *grpc.Server {
	// A tap runs before the request is read; an interceptor would let anyone make us buffer a whole message.
	return grpc.NewServer(grpc.InTapHandle(e.admit), grpc.WaitForHandlers(true),
		grpc.StaticStreamWindowSize(window), grpc.StaticConnWindowSize(window),
		grpc.MaxRecvMsgSize(MaxMessageBytes), grpc.MaxSendMsgSize(MaxMessageBytes))
}

func (e Endpoint) admit(ctx context.Context, call *tap.Info) (context.Context, error) {
	want := e.Client
	if strings.HasPrefix(strings.TrimPrefix(call.FullMethodName, "/"), pb.WorkerService_ServiceDesc.ServiceName+"/") {
		want = e.Worker
	}
	got := call.Header.Get("authorization")
	if len(got) != 1 || subtle.ConstantTimeCompare([]byte(got[0]), []byte(bearer(want.Token).header())) != 1 {
		return nil, status.Errorf(codes.Unauthenticated, "the coordinator does not accept this token; use the %s in its directory", want.Role.FileName())
	}
	return ctx, nil
}
