package access

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/known/emptypb"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

func serve(t *testing.T, options Options) (Endpoint, *grpc.Server) {
	e := listen(t, t.TempDir(), options)
	server := e.NewServer()
	pb.RegisterSweepServiceServer(server, pb.UnimplementedSweepServiceServer{})
	pb.RegisterWorkerServiceServer(server, pb.UnimplementedWorkerServiceServer{})
	go func() { _ = server.Serve(e.Listener) }()
	t.Cleanup(server.Stop)
	return e, server
}

// call sends an empty request to a method of any kind, and returns the error of its first answer.
func call(ctx context.Context, conn *grpc.ClientConn, method string) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := conn.NewStream(ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, method)
	if err != nil {
		return err
	}
	_ = stream.SendMsg(&emptypb.Empty{}) // RecvMsg has the reason
	_ = stream.CloseSend()
	if err := stream.RecvMsg(&emptypb.Empty{}); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

func probe(t *testing.T, a Access) error {
	a, err := Parse(a.Text(), a.Role)
	check(t, err)
	conn, err := a.Dial()
	check(t, err)
	defer conn.Close()
	_, err = grpc_health_v1.NewHealthClient(conn).Check(t.Context(), &grpc_health_v1.HealthCheckRequest{})
	return err
}

func TestEveryRPCNeedsATokenOfItsRole(t *testing.T) {
	e, server := serve(t, Options{})
	config, err := e.Client.clientTLS()
	check(t, err)
	conn, err := grpc.NewClient("passthrough:///"+e.Client.Address, grpc.WithNoProxy(), grpc.WithTransportCredentials(credentials.NewTLS(config)))
	check(t, err)
	defer conn.Close()

	roles := map[string][]Role{
		"optsweep.v1.SweepService":                 {Client},
		"optsweep.v1.WorkerService":                {Worker},
		"grpc.health.v1.Health":                    {Client, Worker},
		"grpc.reflection.v1.ServerReflection":      {Client, Worker},
		"grpc.reflection.v1alpha.ServerReflection": {Client, Worker},
	}
	services := server.GetServiceInfo()
	if len(services) != len(roles) {
		t.Errorf("the server has the services %v", services)
	}
	protoregistry.GlobalFiles.RangeFilesByPackage("optsweep.v1", func(file protoreflect.FileDescriptor) bool {
		for i := range file.Services().Len() {
			if name := string(file.Services().Get(i).FullName()); len(services[name].Methods) == 0 {
				t.Errorf("%s is missing from this test", name)
			}
		}
		return true
	})
	client, worker := "Bearer "+e.Client.Token, "Bearer "+e.Worker.Token
	for service, info := range services {
		for _, method := range info.Methods {
			try := func(authorization ...string) codes.Code {
				ctx := metadata.NewOutgoingContext(t.Context(), metadata.MD{"authorization": authorization})
				return status.Code(call(ctx, conn, "/"+service+"/"+method.Name))
			}
			for _, wrong := range [][]string{
				nil, {""}, {"Bearer "}, {"Bearer " + New(Client).Token}, {e.Client.Token}, {client[:len(client)-1]}, {worker + "x"}, {client, worker},
			} {
				if got := try(wrong...); got != codes.Unauthenticated {
					t.Errorf("%s/%s with %q: %v", service, method.Name, wrong, got)
				}
			}
			for role, header := range map[Role]string{Client: client, Worker: worker} {
				want := []codes.Code{codes.PermissionDenied}
				if slices.Contains(roles[service], role) { // the last is reflection's answer to an empty request
					want = []codes.Code{codes.OK, codes.Unimplemented, codes.InvalidArgument}
				}
				if got := try(header); !slices.Contains(want, got) {
					t.Errorf("%s/%s as a %s: %v, want one of %v", service, method.Name, role, got, want)
				}
			}
		}
	}
}

func TestHealthAndReflectionDescribeTheServices(t *testing.T) {
	e, _ := serve(t, Options{})
	conn, err := e.Client.Dial()
	check(t, err)
	defer conn.Close()
	stream, err := grpc_reflection_v1.NewServerReflectionClient(conn).ServerReflectionInfo(t.Context())
	check(t, err)
	for _, service := range []string{"optsweep.v1.SweepService", "optsweep.v1.WorkerService"} {
		health, err := grpc_health_v1.NewHealthClient(conn).Check(t.Context(), &grpc_health_v1.HealthCheckRequest{Service: service})
		if health.GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING {
			t.Errorf("%s is %v, %v", service, health, err)
		}
		check(t, stream.Send(&grpc_reflection_v1.ServerReflectionRequest{
			MessageRequest: &grpc_reflection_v1.ServerReflectionRequest_FileContainingSymbol{FileContainingSymbol: service},
		}))
		if answer, err := stream.Recv(); len(answer.GetFileDescriptorResponse().GetFileDescriptorProto()) == 0 {
			t.Errorf("%s is described as %v, %v", service, answer, err)
		}
	}
}

func TestBothEndsInsistOnTLS(t *testing.T) {
	secure, _ := serve(t, Options{})
	another, _ := serve(t, Options{})
	plain, _ := serve(t, Options{Plaintext: true})
	check(t, errors.Join(probe(t, secure.Worker), probe(t, plain.Worker)))
	const impostor = "not the one that wrote this access file"
	for name, test := range map[string]struct {
		change func(*Access)
		want   string
	}{
		"a client without TLS": {func(a *Access) { a.Plaintext = true }, "Unavailable"},
		"a server without TLS": {func(a *Access) { a.Address, a.Token = plain.Client.Address, plain.Client.Token }, impostor},
		"another coordinator":  {func(a *Access) { a.Address, a.Token = another.Client.Address, another.Client.Token }, impostor},
		"no authority":         {func(a *Access) { a.Authority = "" }, impostor},
		"another name":         {func(a *Access) { a.ServerName = "other.example" }, impostor},
		"plain text, no token": {func(a *Access) { *a = plain.Client; a.Token = "x" }, "Unauthenticated"},
	} {
		a := secure.Client
		test.change(&a)
		if err := probe(t, a); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %q", name, err, test.want)
		}
	}
}

func TestOwnCertificates(t *testing.T) {
	authority, err := newAuthority()
	check(t, err)
	load := func(signer *tls.Certificate, template x509.Certificate, chain ...[]byte) (*Identity, error) {
		template.Subject = pkix.Name{CommonName: "head"}
		leaf, err := issue(signer, &template)
		check(t, err)
		key, err := x509.MarshalPKCS8PrivateKey(leaf.PrivateKey)
		check(t, err)
		text := slices.Concat(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), encodeCertificate(leaf.Leaf.Raw))
		for _, der := range chain {
			text = append(text, encodeCertificate(der)...)
		}
		path := filepath.Join(t.TempDir(), "own.pem")
		check(t, os.WriteFile(path, text, 0o600))
		return LoadIdentity(path, path)
	}
	works := func(identity *Identity, err error) Access {
		t.Helper()
		check(t, err)
		e, _ := serve(t, Options{Identity: identity})
		check(t, probe(t, e.Client))
		return e.Client
	}
	named := x509.Certificate{DNSNames: []string{"head.example"}}
	works(load(nil, named))
	works(load(&authority, named))
	works(load(&authority, x509.Certificate{DNSNames: []string{"*.example.org"}}, authority.Leaf.Raw))

	// With the authority in the chain, the old access files outlive a renewal.
	old, renewed := works(load(&authority, named, authority.Leaf.Raw)), works(load(&authority, named, authority.Leaf.Raw))
	if old.ServerName != "head.example" || old.Authority != renewed.Authority {
		t.Errorf("a renewal changed %v to %v", old, renewed)
	}

	if _, err := load(nil, x509.Certificate{}); err == nil || !strings.Contains(err.Error(), "subjectAltName") {
		t.Errorf("a certificate without a name: %v", err)
	}
	named.ExtKeyUsage = []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}
	if _, err := load(nil, named); err == nil || !strings.Contains(err.Error(), "no worker would accept") {
		t.Errorf("a certificate that is not for a server: %v", err)
	}
}

// zeros encodes a number as that many zero bytes, which cost no memory until they are read.
type zeros struct{}

func (zeros) Name() string                  { return "proto" }
func (zeros) Marshal(v any) ([]byte, error) { return make([]byte, v.(int)), nil }
func (zeros) Unmarshal([]byte, any) error   { return nil }

func TestServerRefusesAMessagePastTheLimit(t *testing.T) {
	e, _ := serve(t, Options{})
	conn, err := e.Client.Dial()
	check(t, err)
	defer conn.Close()
	for size, want := range map[int]codes.Code{
		8 << 20:             codes.Internal, // past gRPC's default, so it is read, and found to be no request
		MaxMessageBytes + 1: codes.ResourceExhausted,
	} {
		err := conn.Invoke(t.Context(), grpc_health_v1.Health_Check_FullMethodName, size, nil,
			grpc.ForceCodec(zeros{}), grpc.MaxCallSendMsgSize(size))
		if status.Code(err) != want {
			t.Errorf("%d bytes: %v, want %v", size, err, want)
		}
	}
}
