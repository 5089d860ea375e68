package access

import (
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

func listen(t *testing.T, dir string) Endpoint {
	t.Helper()
	e, err := Listen(dir, "")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { e.Listener.Close() })
	return e
}

func checkMode(t *testing.T, path string, want os.FileMode) {
	t.Helper()
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != want && runtime.GOOS != "windows" {
		t.Errorf("%s: %v, %v; want mode %v", path, info, err, want)
	}
}

func TestFilesArePrivateAndSurviveRestarts(t *testing.T) {
	dir := t.TempDir()
	first := listen(t, dir)
	checkMode(t, filepath.Join(dir, "worker.access"), 0o600)
	checkMode(t, filepath.Join(dir, "client.access"), 0o600)
	if first.Worker.Token == first.Client.Token {
		t.Error("the roles share a token")
	}
	first.Listener.Close()
	second := listen(t, dir)
	if second.Worker != first.Worker || second.Client != first.Client {
		t.Errorf("a restart changed %v to %v", first, second)
	}
	moved := listen(t, dir) // the port is now taken
	if got, err := Read(filepath.Join(dir, "worker.access"), Worker); err != nil || got.Token != first.Worker.Token ||
		got.Address != moved.Listener.Addr().String() {
		t.Errorf("after moving to %v the file says %v, %v", moved.Listener.Addr(), got, err)
	}
}

func TestParse(t *testing.T) {
	const good = `{"format":1,"role":"client","address":"127.0.0.1:7070","token":"T"}`
	for text, want := range map[string]string{
		"\ufeff" + good + "\r\n":                         "",
		strings.Replace(good, "127.0.0.1", "[::1]", 1):   "",
		strings.Replace(good, ":1,", `:1,"later":2,`, 1): "",
		"":                                  "not an access file",
		"problems: [wood]":                  "not an access file",
		`{"format":2,"token":{}}`:           "newer release",
		strings.Replace(good, "T", `\n`, 1): "token",
		strings.Replace(good, "client", "worker", 1):       "give client.access",
		strings.Replace(good, "7070", "70700", 1):          "HOST:PORT",
		strings.Replace(good, "127.0.0.1", "", 1):          "not on loopback",
		strings.Replace(good, "127.0.0.1", "0.0.0.0", 1):   "not on loopback",
		strings.Replace(good, "127.0.0.1", "a.invalid", 1): "not on loopback",
	} {
		if _, err := Parse([]byte(text), Client); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestPrivateSocketFitsUnderALongTMPDIR(t *testing.T) {
	long := filepath.Join(t.TempDir(), strings.Repeat("d", 120))
	if err := os.Mkdir(long, 0o777); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TMPDIR", long)
	e, err := ListenPrivate()
	if err != nil {
		t.Fatal(err)
	}
	defer e.Listener.Close()
	dir := filepath.Dir(e.Listener.Addr().(*net.UnixAddr).Name)
	checkMode(t, dir, 0o700)
	e.Worker.RemoveSocket()
	litter, _ := os.ReadDir(long)
	if _, err := os.Stat(dir); err == nil || len(litter) > 0 {
		t.Errorf("%s or %v remains", dir, litter)
	}
}

func TestEachServiceNeedsItsOwnToken(t *testing.T) {
	e := listen(t, t.TempDir())
	server := e.NewServer()
	pb.RegisterSweepServiceServer(server, pb.UnimplementedSweepServiceServer{})
	pb.RegisterWorkerServiceServer(server, pb.UnimplementedWorkerServiceServer{})
	go func() { _ = server.Serve(e.Listener) }()
	defer server.Stop()
	const admitted, refused = codes.Unimplemented, codes.Unauthenticated
	for token, want := range map[string][2]codes.Code{
		e.Client.Token: {admitted, refused}, e.Worker.Token: {refused, admitted}, "stale": {refused, refused},
	} {
		conn, err := Access{Address: e.Client.Address, Token: token}.Dial()
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		_, listErr := pb.NewSweepServiceClient(conn).ListSweeps(t.Context(), &pb.ListSweepsRequest{})
		stream, workErr := pb.NewWorkerServiceClient(conn).Work(t.Context())
		if workErr == nil {
			_, workErr = stream.Recv()
		}
		if got := [2]codes.Code{status.Code(listErr), status.Code(workErr)}; got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
