// Package probe tells an orchestrator whether this process lives and whether it is ready. Probes carry no token, so
// they get a port of their own on which nothing else can be learnt.
package probe

import (
	"io"
	"log"
	"log/slog"
	"net/http"
	"time"

	"github.com/optsweep/optsweep/runner/internal/access"
)

// FlagUsage describes --probes.
const FlagUsage = "answer /livez and /readyz at this address, in plain HTTP and without a token"

const (
	timeout        = 10 * time.Second
	maxHeaderBytes = 8 << 10
)

// Start answers probes at the address until stop is called. With an empty address it does nothing.
func Start(address string, live, ready func() bool, logger *slog.Logger) (stop func(), err error) {
	if address == "" {
		return func() {}, nil
	}
	at, err := access.ParseAddress(address)
	if err != nil {
		return nil, err
	}
	listener, _, err := at.Listen()
	if err != nil {
		return nil, err
	}
	routes := http.NewServeMux()
	routes.Handle("GET /livez", answer(live))
	routes.Handle("GET /readyz", answer(ready))
	server := &http.Server{
		Handler: routes, MaxHeaderBytes: maxHeaderBytes, ErrorLog: log.New(io.Discard, "", 0),
		ReadHeaderTimeout: timeout, ReadTimeout: timeout, WriteTimeout: timeout, IdleTimeout: timeout,
	}
	go func() { _ = server.Serve(listener) }() // if it fails, so do the probes, which is the report
	logger.Info("answering probes", "address", listener.Addr().String())
	return func() { _ = server.Close() }, nil
}

// answer gives a status and no body.
func answer(holds func() bool) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if !holds() {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	}
}
