// Package daemon is the long-lived server: a coordinator on a directory, with its page and its metrics.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/optsweep/optsweep/internal/output/page"
	"github.com/optsweep/optsweep/internal/version"
	"github.com/optsweep/optsweep/runner/client"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/coordinator"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/probe"
	"github.com/optsweep/optsweep/runner/internal/web"
	"github.com/optsweep/optsweep/store"
)

// Server describes what to serve, and where.
type Server struct {
	Dir string
	// Listen is the address for gRPC; empty means loopback. HTTP is that of the page; empty means none.
	Listen, HTTP string
	// Probes is the address for an orchestrator's probes; empty means none.
	Probes   string
	Security access.Options
	// WorkerAccess is where to put a copy of the workers' access file, if anywhere.
	WorkerAccess string
	// Config must have its Lease and its Log. Run sets the store, the endpoint and the counts.
	Config coordinator.Config
}

// Run serves until ctx ends or a part fails.
func (s Server) Run(ctx context.Context) (err error) {
	config := s.Config
	config.Resume, config.Counts = true, new(coordinator.Counts)
	// A large store takes long to open, and the server lives meanwhile.
	stopProbes, err := s.startProbes(ctx, config.Counts)
	if err != nil {
		return fmt.Errorf("--probes: %w", err)
	}
	defer stopProbes()
	// The store's lock comes first: it keeps a second server from rewriting the access files.
	if config.Store, err = store.Open(s.Dir); err != nil {
		return err
	}
	defer config.Store.Close()
	if config.Endpoint, err = s.Security.Listen(s.Dir, s.Listen); err != nil {
		return err
	}
	if s.WorkerAccess != "" {
		if err := config.Endpoint.Worker.Write(s.WorkerAccess); err != nil {
			return errors.Join(fmt.Errorf("--worker-access: %w", err), config.Endpoint.Listener.Close())
		}
	}
	parts, ctx := errgroup.WithContext(ctx)
	if s.HTTP != "" {
		if err := s.startSite(ctx, parts, config); err != nil {
			return errors.Join(fmt.Errorf("--http: %w", err), config.Endpoint.Listener.Close())
		}
	}
	s.announce(config.Endpoint)
	parts.Go(func() error { return coordinator.Serve(ctx, config) })
	return parts.Wait()
}

// startProbes calls the server live unless its scheduler has hung, and ready from when it serves until it stops.
func (s Server) startProbes(ctx context.Context, counts *coordinator.Counts) (stop func(), err error) {
	const hungAfter = time.Minute
	live := func() bool {
		last := counts.LastTick.Load()
		return last == nil || time.Since(*last) < hungAfter
	}
	ready := func() bool { return counts.LastTick.Load() != nil && live() && ctx.Err() == nil }
	return probe.Start(s.Probes, live, ready, s.Config.Log)
}

func (s Server) announce(e access.Endpoint) {
	log, bound := s.Config.Log, e.Listener.Addr().(*net.TCPAddr)
	public, _ := access.ParseAddress(e.Client.Address)
	switch {
	case bound.IP.IsLoopback() && !public.IsLoopback():
		log.Warn("only this machine can connect, yet another address is advertised; add --listen 0.0.0.0, unless something forwards it")
	case !bound.IP.IsLoopback() && s.Security.Plaintext:
		log.Warn("TLS is off: whoever can see this network can read the tokens and the results")
	}
	log.Info("listening on "+bound.String(), "advertised", e.Client.Address, "tls", e.Identity != nil, "version", version.String(),
		"worker_access", filepath.Join(s.Dir, access.Worker.FileName()), "client_access", filepath.Join(s.Dir, access.Client.FileName()))
}

func (s Server) startSite(ctx context.Context, parts *errgroup.Group, config coordinator.Config) error {
	token, err := access.HTTPToken(s.Dir)
	if err != nil {
		return err
	}
	// The page is a client like any other. The advertised address may mean nothing on this machine.
	own := config.Endpoint.Client
	bound, err := access.ParseAddress(config.Endpoint.Listener.Addr().String())
	if err != nil {
		return err
	}
	if bound.IsWildcard() {
		bound.Host = access.Loopback
	}
	own.Address = bound.String()
	conn, err := own.Dial()
	if err != nil {
		return err
	}
	site, err := web.Listen(s.HTTP, web.Options{
		Token: token, Identity: config.Endpoint.Identity, Plaintext: s.Security.Plaintext, Host: s.Security.Advertise.Host,
	})
	if err != nil {
		return errors.Join(err, conn.Close())
	}
	routes := http.NewServeMux()
	routes.Handle("/", page.Live(client.New(conn), plan.SolverLabels))
	routes.Handle(MetricsRoute, Metrics(config.Counts))
	config.Log.Info("serving the page and the metrics", "url", site.URL())
	parts.Go(func() error {
		defer conn.Close()
		return site.Serve(ctx, routes)
	})
	return nil
}
