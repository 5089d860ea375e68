package access

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
)

const (
	unixPrefix = "unix:"
	// maxSocketPath is the least limit of the systems we run on: macOS allows 104 bytes with the terminator.
	maxSocketPath = 103
)

// ListenPrivate listens on a Unix socket in a new directory that only this user can enter.
// Call RemoveSocket when done.
func ListenPrivate() (Endpoint, error) {
	var failures []error
	for _, parent := range []string{os.TempDir(), "/tmp"} { // TMPDIR may be too long, or unable to hold sockets
		listener, err := listenUnder(parent)
		if err == nil {
			e := Endpoint{Listener: listener, Worker: New(Worker), Client: New(Client)}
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
