// Package web is the HTTP server behind --http. It admits only holders of its token, uses TLS wherever other
// machines can reach it, and bounds the time that a peer can hold it up. What it serves is the caller's.
package web

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/optsweep/optsweep/runner/internal/access"
)

const (
	readTimeout = 10 * time.Second
	idleTimeout = 2 * time.Minute
	// writeTimeout is for each write, so a stream may last as long as its reader keeps reading.
	writeTimeout   = time.Minute
	maxHeaderBytes = 64 << 10
)

// Options are the choices of a long-lived server. The zero value gives a token and a certificate for one use.
type Options struct {
	Token    string
	Identity *access.Identity
	// Plaintext turns TLS off where it would be used.
	Plaintext bool
	// Host stands in the URL when the site listens on every interface. The default is the machine's name.
	Host string
}

// Site is a listening socket.
type Site struct {
	listener net.Listener
	public   access.Address
	token    string
	secure   bool
}

// Listen listens on an address that access.ParseAddress accepts.
func Listen(address string, options Options) (*Site, error) {
	at, err := access.ParseAddress(address)
	if err != nil {
		return nil, err
	}
	s := &Site{token: cmp.Or(options.Token, rand.Text()), secure: !at.IsLoopback() && !options.Plaintext}
	if s.listener, s.public, err = at.Listen(); err != nil {
		return nil, err
	}
	if at.IsWildcard() {
		s.public.Host = cmp.Or(options.Host, s.public.Host)
	}
	if !s.secure {
		return s, nil
	}
	if options.Identity == nil {
		if options.Identity, err = access.TemporaryIdentity(s.public.Host); err != nil {
			return nil, errors.Join(err, s.listener.Close())
		}
	}
	config := options.Identity.TLS()
	config.NextProtos = []string{"h2", "http/1.1"}
	s.listener = tls.NewListener(s.listener, config)
	return s, nil
}

// URL is the link that lets a browser in. It holds the token.
func (s *Site) URL() string {
	link := url.URL{Scheme: "http", Host: s.public.String(), Path: "/", RawQuery: url.Values{tokenParameter: {s.token}}.Encode()}
	if s.secure {
		link.Scheme = "https"
	}
	return link.String()
}

// Serve answers requests until ctx ends, which also ends their contexts. It closes the site.
func (s *Site) Serve(ctx context.Context, handler http.Handler) error {
	server := &http.Server{
		Handler:           s.guard(handler),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: readTimeout, ReadTimeout: readTimeout, IdleTimeout: idleTimeout, MaxHeaderBytes: maxHeaderBytes,
		// Otherwise every browser that doubts the certificate, and every port scan, would write to the terminal.
		ErrorLog: log.New(io.Discard, "", 0),
	}
	defer server.Close()
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
