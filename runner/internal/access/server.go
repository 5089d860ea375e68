package access

import (
	"context"
	"crypto/subtle"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// What a peer can have of the server before it has shown a token.
const (
	handshakeTimeout = 20 * time.Second
	maxHeaderBytes   = 16 << 10
	// maxIdle closes a connection that carries no call. A client opens another when it needs one.
	maxIdle = time.Minute
)

// NewServer returns a server with the health and reflection services, which either token may call. WorkerService
// needs the worker's token, and any other service the client's.
func (e Endpoint) NewServer() *grpc.Server {
	options := []grpc.ServerOption{
		// A tap runs before the request is read; an interceptor would let anyone make us buffer a whole message.
		grpc.InTapHandle(e.admit), grpc.WaitForHandlers(true),
		grpc.ConnectionTimeout(handshakeTimeout), grpc.MaxHeaderListSize(maxHeaderBytes),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: pingAfter / 2, PermitWithoutStream: true}),
		grpc.StaticStreamWindowSize(window), grpc.StaticConnWindowSize(window),
		grpc.MaxRecvMsgSize(MaxMessageBytes), grpc.MaxSendMsgSize(MaxMessageBytes), grpc.ForceServerCodecV2(newCodec()),
	}
	if !strings.HasPrefix(e.Client.Address, unixPrefix) {
		// Leases deal with silent workers, so these pings need only clear away vanished clients, in their own time.
		options = append(options, grpc.KeepaliveParams(keepalive.ServerParameters{
			MaxConnectionIdle: maxIdle, Time: 10 * time.Minute, Timeout: 10 * time.Minute,
		}))
	}
	if e.Identity != nil {
		options = append(options, grpc.Creds(credentials.NewTLS(e.Identity.TLS())))
	}
	server := grpc.NewServer(options...)
	// A coordinator that cannot work stops serving, so whatever answers is healthy.
	healthy := health.NewServer()
	for _, service := range []string{pb.SweepService_ServiceDesc.ServiceName, pb.WorkerService_ServiceDesc.ServiceName} {
		healthy.SetServingStatus(service, grpc_health_v1.HealthCheckResponse_SERVING)
	}
	grpc_health_v1.RegisterHealthServer(server, healthy)
	reflection.Register(server)
	return server
}

func (e Endpoint) admit(ctx context.Context, call *tap.Info) (context.Context, error) {
	// gRPC splits the name in the same way.
	method := strings.TrimPrefix(call.FullMethodName, "/")
	service := method[:max(strings.LastIndex(method, "/"), 0)]
	want, other := e.Client, e.Worker
	if service == pb.WorkerService_ServiceDesc.ServiceName {
		want, other = other, want
	}
	shared := service == grpc_health_v1.Health_ServiceDesc.ServiceName || strings.HasPrefix(service, "grpc.reflection.")
	switch got := call.Header.Get("authorization"); {
	case want.isIn(got), shared && other.isIn(got):
		return ctx, nil
	case other.isIn(got):
		return nil, status.Errorf(codes.PermissionDenied, "a %s's token does not allow this; use %s", other.Role, want.Role.FileName())
	}
	return nil, status.Errorf(codes.Unauthenticated, "the coordinator does not accept this token; use the %s in its directory", want.Role.FileName())
}

func (a Access) isIn(authorization []string) bool {
	return len(authorization) == 1 && subtle.ConstantTimeCompare([]byte(authorization[0]), []byte(bearer(a.Token).header())) == 1
}
