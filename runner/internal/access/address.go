package access

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"strconv"
	"strings"
)

// Loopback is the host on which a server listens unless told otherwise.
const Loopback = "127.0.0.1"

// Address is a host and a port, of which either may be left open.
type Address struct {
	// Host is a name or an IP address. Empty stands for every interface.
	Host string
	Port uint16
}

// isHostName refuses digits and dots alone, which are a mistyped IP address or a port on its own.
func isHostName(text string) bool {
	const digits, others = "0123456789.", "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_"
	return strings.Trim(text, digits+others) == "" && strings.Trim(text, digits) != "" && text[0] != '.' && text[0] != '-'
}

// ParseAddress reads HOST:PORT, HOST or :PORT.
func ParseAddress(text string) (Address, error) {
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		host, port = strings.TrimSuffix(strings.TrimPrefix(text, "["), "]"), "0"
	}
	number, err := strconv.ParseUint(port, 10, 16)
	_, notIP := netip.ParseAddr(host)
	if err != nil || text == "" || notIP != nil && !isHostName(host) && host != "" {
		return Address{}, fmt.Errorf("address %q: want HOST:PORT, such as 127.0.0.1:7070, or 0.0.0.0:7070 for every interface", text)
	}
	return Address{host, uint16(number)}, nil
}

func (a Address) String() string { return net.JoinHostPort(a.Host, strconv.Itoa(int(a.Port))) }

// IsLoopback reports whether only this machine can reach the address.
func (a Address) IsLoopback() bool {
	ip, _ := netip.ParseAddr(a.Host)
	return ip.IsLoopback() || a.Host == "localhost"
}

// IsWildcard reports whether the host stands for every interface, and so is no place to connect to.
func (a Address) IsWildcard() bool {
	ip, _ := netip.ParseAddr(a.Host)
	return ip.IsUnspecified() || a.Host == ""
}

// Listen listens on the address, and returns the one by which others reach it.
func (a Address) Listen() (net.Listener, Address, error) {
	listener, err := net.Listen("tcp", a.numeric())
	if err != nil {
		return nil, Address{}, err
	}
	a.Port = listener.Addr().(*net.TCPAddr).AddrPort().Port()
	if a.IsWildcard() {
		if a.Host, _ = os.Hostname(); !isHostName(a.Host) {
			a.Host = Loopback
		}
	}
	return listener, a, nil
}

// numeric spares localhost a look-up, whose answer could lie elsewhere.
func (a Address) numeric() string {
	if a.Host == "localhost" {
		a.Host = Loopback
	}
	return a.String()
}
