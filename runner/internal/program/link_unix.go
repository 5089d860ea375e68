//go:build unix

package program

import (
	"errors"
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// link is the pair of pipes to a program. It waits in poll(2) on the calling thread, since going through the runtime's
// poller would add a switch of threads to every evaluation.
type link struct {
	from, to *os.File
	// Closing alarm makes wake readable.
	wake, alarm *os.File
	// polled is the program's output, wake and the program's input.
	polled [3]unix.PollFd
}

func newLink(from, to *os.File) (l *link, err error) {
	l = &link{from: from, to: to}
	if l.wake, l.alarm, err = os.Pipe(); err != nil {
		return nil, err
	}
	l.polled = [...]unix.PollFd{
		{Fd: int32(from.Fd()), Events: unix.POLLIN}, {Fd: int32(l.wake.Fd()), Events: unix.POLLIN}, {Fd: int32(to.Fd()), Events: unix.POLLOUT},
	}
	return l, unix.SetNonblock(int(l.polled[2].Fd), true)
}

// await waits for one of the first count descriptors.
func (l *link) await(count int) error {
	for {
		switch _, err := unix.Poll(l.polled[:count], -1); {
		case errors.Is(err, unix.EINTR):
		case err == nil && l.polled[1].Revents != 0:
			return os.ErrClosed
		default:
			return err
		}
	}
}

func (l *link) Read(data []byte) (int, error) {
	if err := l.await(2); err != nil {
		return 0, err
	}
	n, err := unix.Read(int(l.polled[0].Fd), data)
	if n == 0 {
		err = io.EOF
	}
	return max(n, 0), err
}

func (l *link) Write(data []byte) (written int, err error) {
	for written < len(data) {
		switch n, err := unix.Write(int(l.polled[2].Fd), data[written:]); {
		case err == nil:
			written += n
		case !errors.Is(err, unix.EAGAIN):
			return written, err
		default:
			if err := l.await(3); err != nil {
				return written, err
			}
			if l.polled[0].Revents != 0 && l.polled[2].Revents == 0 {
				return written, l.outOfTurn()
			}
		}
	}
	return written, nil
}

// outOfTurn explains output that comes while the program's input is full, when each side might wait for the other.
func (l *link) outOfTurn() error {
	text := make([]byte, quotedBytes)
	n, err := l.Read(text)
	if err != nil {
		return err
	}
	return violationf("wrote %q before it had read the worker's message", text[:n])
}

// interrupt makes Read and Write fail, now and later. It alone may be called from another goroutine.
func (l *link) interrupt() { l.alarm.Close() }

func (l *link) closeOutput() { l.to.Close() }

func (l *link) close() error {
	l.closeOutput()
	l.interrupt()
	return errors.Join(l.from.Close(), l.wake.Close())
}
