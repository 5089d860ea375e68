package access

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

const (
	unixPrefix = "unix:"
	anyPort    = "127.0.0.1:0"
	// maxSocketPath is the least limit of the systems we run on: macOS allows 104 bytes with the terminator.
	maxSocketPath = 103
)

// Endpoint is a listening socket with the means to reach it.
type Endpoint struct {
	Listener       net.Listener
	Worker, Client Access
}

// CheckLoopback refuses a HOST:PORT that other machines could reach: nothing is encrypted.
func CheckLoopback(address string) error {
	host, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return fmt.Errorf("address %q: want HOST:PORT, such as 127.0.0.1:7070", address)
	}
	if ip, _ := netip.ParseAddr(host); !ip.IsLoopback() && host != "localhost" {
		return fmt.Errorf("address %q is not on loopback: connections are not encrypted, so use 127.0.0.1:%s or [::1]:%s, "+
			"and an SSH tunnel from other machines", address, port, port)
	}
	return nil
}

// numeric spares localhost a look-up, whose answer could lie elsewhere.
func numeric(address string) string {
	if port, found := strings.CutPrefix(address, "localhost:"); found {
		return "127.0.0.1:" + port
	}
	return address
}

// Listen listens on loopback and writes the two access files in dir. Tokens that are already there stay valid.
// An empty address means the one in the files if it is free, and otherwise any free port.
func Listen(dir, address string) (Endpoint, error) {
	var e Endpoint
	files := []struct {
		role   Role
		access *Access
	}{{Worker, &e.Worker}, {Client, &e.Client}}
	var err error
	for _, f := range files {
		if *f.access, err = Read(filepath.Join(dir, f.role.FileName()), f.role); errors.Is(err, fs.ErrNotExist) {
			*f.access = New(f.role)
		} else if err != nil {
			return e, fmt.Errorf("%w; delete the file to get a new one", err)
		}
	}
	candidates := []string{address}
	if address == "" {
		candidates = []string{e.Worker.Address, e.Client.Address, anyPort}
	}
	for _, candidate := range candidates {
		if err = CheckLoopback(candidate); err != nil {
			continue
		}
		if e.Listener, err = net.Listen("tcp", numeric(candidate)); err == nil {
			break
		}
	}
	if err != nil {
		return e, err
	}
	for _, f := range files {
		f.access.Address = e.Listener.Addr().String()
		if err := f.access.Write(filepath.Join(dir, f.role.FileName())); err != nil {
			return e, errors.Join(err, e.Listener.Close())
		}
	}
	return e, nil
}

// ListenPrivate listens on a Unix socket in a new directory that only this user can enter.
// Call RemoveSocket when done.
func ListenPrivate() (Endpoint, error) {
	var failures []error
	for _, parent := range []string{os.TempDir(), "/tmp"} { // TMPDIR may be too long, or unable to hold sockets
		listener, err := listenUnder(parent)
		if err == nil {
			e := Endpoint{listener, New(Worker), New(Client)}
			e.Worker.Address = unixPrefix + listener.Addr().String()
			e.Client.Address = e.Worker.Address
			return e, nil
		}
		failures = append(failures, err)
	}
	return Endpoint{}, fmt.Errorf("making a socket; set TMPDIR to a short, writable directory: %w", errors.Join(failures...))
}

func listenUnder(parent string) (listener net.Listener, err error) {
	dir, err := os.MkdirTemp(parent, "optsweep")
	if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, "socket")
	if len(path) > maxSocketPath {
		err = fmt.Errorf("%s is too long", path)
	} else {
		listener, err = net.Listen("unix", path)
	}
	if err != nil {
		_ = os.Remove(dir)
	}
	return listener, err
}

// RemoveSocket deletes what ListenPrivate made.
func (a Access) RemoveSocket() {
	if path, found := strings.CutPrefix(a.Address, unixPrefix); found {
		_ = os.Remove(path)
		_ = os.Remove(filepath.Dir(path))
	}
}
