package access

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
)

const (
	// MaxMessageBytes bounds every message, in both directions. gRPC's default of 4 MiB would not hold one
	// point at n = 1,000,000.
	MaxMessageBytes = 512 << 20
	// MaxPayloadBytes bounds one sweep or one result, leaving room for what travels with it.
	MaxPayloadBytes = 500 << 20

	// window is fixed because the estimator that would otherwise tune it sends a ping with nearly every message.
	window = 4 << 20

	// A network that fails closes no connection. So an end that has heard nothing for pingAfter, which is the
	// least that gRPC allows, sends a ping, and hangs up if pingTimeout brings no answer.
	pingAfter   = 10 * time.Second
	pingTimeout = 20 * time.Second
)

// Dial returns a connection to the coordinator, which is opened by the first call.
func (a Access) Dial() (*grpc.ClientConn, error) { return a.DialWatched(new(Traffic)) }

// DialWatched is Dial for a caller that wants to know of the traffic that arrives.
func (a Access) DialWatched(traffic *Traffic) (*grpc.ClientConn, error) {
	options := []grpc.DialOption{
		grpc.WithPerRPCCredentials(bearer(a.Token)),
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: 100 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: time.Second},
			MinConnectTimeout: 10 * time.Second,
		}),
		grpc.WithStaticStreamWindowSize(window), grpc.WithStaticConnWindowSize(window),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(MaxMessageBytes), grpc.MaxCallSendMsgSize(MaxMessageBytes)),
		grpc.WithDefaultCallOptions(grpc.ForceCodecV2(newCodec())),
	}
	network, name, transport := "unix", "localhost", insecure.NewCredentials()
	address, private := strings.CutPrefix(a.Address, unixPrefix)
	if !private {
		at, err := ParseAddress(a.Address)
		if err != nil {
			return nil, err
		}
		network, address, name = "tcp", at.numeric(), a.Address
		options = append(options, grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: pingAfter, Timeout: pingTimeout}))
	}
	if !private && !a.Plaintext {
		config, err := a.clientTLS()
		if err != nil {
			return nil, err
		}
		transport = explainedTLS{credentials.NewTLS(config)}
	}
	// A dialler of our own also keeps the token away from any proxy that the environment names.
	dial := func(ctx context.Context, _ string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, network, address)
		if err != nil {
			return nil, err
		}
		return watchedConn{conn, traffic}, nil
	}
	return grpc.NewClient("passthrough:///"+name, append(options, grpc.WithContextDialer(dial), grpc.WithTransportCredentials(transport))...)
}

func (a Access) clientTLS() (*tls.Config, error) {
	config := &tls.Config{ServerName: a.ServerName, MinVersion: tls.VersionTLS13}
	if a.Authority != "" {
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM([]byte(a.Authority)) {
			return nil, errors.New("the authority is not a PEM certificate; copy the file again")
		}
	}
	return config, nil
}

// explainedTLS says what a failed handshake means for the user.
type explainedTLS struct {
	credentials.TransportCredentials
}

func (e explainedTLS) ClientHandshake(ctx context.Context, authority string, raw net.Conn) (net.Conn, credentials.AuthInfo, error) {
	conn, info, err := e.TransportCredentials.ClientHandshake(ctx, authority, raw)
	if _, unverified := errors.AsType[*tls.CertificateVerificationError](err); unverified || errors.As(err, &tls.RecordHeaderError{}) {
		err = fmt.Errorf("the server there is not the one that wrote this access file; copy the file again (%w)", err)
	}
	return conn, info, err
}

type bearer string

func (b bearer) header() string { return "Bearer " + string(b) }

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": b.header()}, nil
}

// RequireTransportSecurity leaves the choice to Dial.
func (bearer) RequireTransportSecurity() bool { return false }
