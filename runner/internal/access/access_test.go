package access

import (
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func listen(t *testing.T, dir string, options Options) Endpoint {
	t.Helper()
	e, err := options.Listen(dir, "")
	check(t, err)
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
	first := listen(t, dir, Options{})
	token, err := HTTPToken(dir)
	check(t, err)
	for _, name := range []string{"worker.access", "client.access", "ca.key", "http.token"} {
		checkMode(t, filepath.Join(dir, name), 0o600)
	}
	if first.Worker.Token == first.Client.Token || token == first.Worker.Token || token == first.Client.Token {
		t.Error("the roles share a token")
	}
	if !first.Listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
		t.Errorf("listening on %v by default", first.Listener.Addr())
	}
	if again, err := HTTPToken(dir); again != token {
		t.Errorf("a restart changed the HTTP token to %q, %v", again, err)
	}
	first.Listener.Close()
	second := listen(t, dir, Options{})
	if second.Worker != first.Worker || second.Client != first.Client {
		t.Errorf("a restart changed %v to %v", first, second)
	}
	moved := listen(t, dir, Options{}) // the port is now taken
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
		strings.Replace(good, "127.0.0.1", "", 1):          "HOST:PORT",
		strings.Replace(good, "}", `,"authority":"x"}`, 1): "not a PEM certificate",
		strings.Replace(good, "127.0.0.1", "a.invalid", 1): "",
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

func TestParseAddress(t *testing.T) {
	for text, want := range map[string]Address{
		"node-1.example:7070": {"node-1.example", 7070}, "head": {"head", 0}, ":80": {"", 80}, "0.0.0.0": {"0.0.0.0", 0},
		"[::1]:1": {"::1", 1}, "[::]": {"::", 0}, "::1": {"::1", 0},
	} {
		if got, err := ParseAddress(text); got != want || err != nil {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "7070", "a:b", "a:", "a:65536", "a:-1", "https://a:1", "a b:1", "1.2.3:4", "a/b"} {
		if got, err := ParseAddress(text); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

func TestAdvertisedAddressGoesIntoTheFilesAndTheCertificate(t *testing.T) {
	e := listen(t, t.TempDir(), Options{Advertise: Address{Host: "head.example"}})
	if _, port, _ := net.SplitHostPort(e.Listener.Addr().String()); e.Worker.Address != "head.example:"+port {
		t.Errorf("the address is %s", e.Worker.Address)
	}
	check(t, e.Identity.certificate.Leaf.VerifyHostname("head.example"))
	if e = listen(t, t.TempDir(), Options{Advertise: Address{"::1", 443}}); e.Client.Address != "[::1]:443" {
		t.Errorf("the address is %s", e.Client.Address)
	}
}

func TestDamagedFilesAreKept(t *testing.T) {
	for _, name := range []string{"ca.key", "client.access"} {
		path := filepath.Join(t.TempDir(), name)
		check(t, os.WriteFile(path, []byte("damaged"), 0o600))
		_, err := Options{}.Listen(filepath.Dir(path), "")
		if text, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), path) || string(text) != "damaged" {
			t.Errorf("%s: got %v, and the file holds %q", name, err, text)
		}
	}
}
