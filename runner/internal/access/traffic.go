package access

import (
	"context"
	"net"
	"sync/atomic"

	"google.golang.org/grpc/peer"
)

// bulkBytes is more than a few pings or heartbeats take together, and less than any network's full packet.
const bulkBytes = 256

// Traffic notices the bytes of a large message as they arrive. gRPC shows nothing of a message until all has come,
// which on a slow network is long after its sender would be taken for dead.
type Traffic struct{ arrived atomic.Bool }

// Arrived reports whether such bytes have come since the last call. A nil Traffic has none.
func (t *Traffic) Arrived() bool { return t != nil && t.arrived.Swap(false) }

// Watch returns a listener for whose calls TrafficOf works.
func Watch(listener net.Listener) net.Listener { return watchedListener{listener} }

// TrafficOf returns the traffic of the connection that carries a server's call.
func TrafficOf(ctx context.Context) *Traffic {
	if caller, found := peer.FromContext(ctx); found {
		if address, watched := caller.Addr.(watchedAddress); watched {
			return address.traffic
		}
	}
	return nil
}

type watchedListener struct{ net.Listener }

func (l watchedListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return watchedConn{conn, new(Traffic)}, nil
}

type watchedConn struct {
	net.Conn
	traffic *Traffic
}

func (c watchedConn) Read(buffer []byte) (int, error) {
	n, err := c.Conn.Read(buffer)
	if n >= bulkBytes {
		c.traffic.arrived.Store(true)
	}
	return n, err
}

// RemoteAddr carries the traffic along, since the address is all of a connection that gRPC hands to a call.
func (c watchedConn) RemoteAddr() net.Addr { return watchedAddress{c.Conn.RemoteAddr(), c.traffic} }

type watchedAddress struct {
	net.Addr
	traffic *Traffic
}
