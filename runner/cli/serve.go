package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/daemon"
	"github.com/optsweep/optsweep/runner/internal/heap"
	"github.com/optsweep/optsweep/runner/internal/probe"
	"github.com/optsweep/optsweep/runner/internal/usage"
	"github.com/optsweep/optsweep/runner/internal/worker"
)

func init() { subcommands = append(subcommands, newServe) }

func newServe() *cobra.Command {
	var (
		server                       daemon.Server
		advertise, certFile, keyFile string
		limit                        worker.MemoryLimit
		format                       usage.LogFormat
	)
	command := &cobra.Command{
		Use:   "serve --dir DIR",
		Short: "Serve workers and clients until interrupted",
		Long: `Keep sweeps and results in DIR, and serve workers and clients until interrupted.

Every call needs TLS and a token. DIR/worker.access and DIR/client.access hold all that takes,
so copy one to wherever it is needed, and keep it secret. They stay valid when the server
restarts, and unfinished sweeps then continue. Without --listen, only this machine can connect.`,
		Example: `  coordinator serve --dir server &
  worker --access server/worker.access &
  coordinator submit sweep.yaml --access server/client.access --wait

  coordinator serve --dir server --listen 0.0.0.0:7070 --http localhost:8080`,
		RunE: func(command *cobra.Command, _ []string) (err error) {
			if err := errors.Join(checkLease(server.Config.Lease), checkDirectory("dir", server.Dir)); err != nil {
				return err
			}
			if err := readSecurity(&server.Security, advertise, certFile, keyFile); err != nil {
				return badInput(err)
			}
			if err := checkWorkerAccess(server.WorkerAccess, server.Dir); err != nil {
				return badInput(err)
			}
			server.Config.MemoryLimit, server.Config.Log = int64(limit), format.Logger(command.ErrOrStderr())
			heap.ForServing()
			ctx, stop := untilInterrupted(command)
			defer stop()
			return server.Run(ctx)
		},
	}
	flags := command.Flags()
	flags.StringVar(&server.Dir, "dir", "", "the directory for the store and the access files")
	addressFlag(command, &server.Listen, "listen", "where to listen; 0.0.0.0 is every interface (default: loopback, and the last port or a free one)")
	addressFlag(command, &advertise, "advertise", "the address to put in the access files (default: that of --listen, or this machine's name)")
	flags.StringVar(&server.WorkerAccess, "worker-access", "", "also write worker.access to this file, as on a disk that the workers share")
	flags.StringVar(&certFile, "tls-cert", "", "a PEM file with your own certificate and its chain (default: the server makes one)")
	flags.StringVar(&keyFile, "tls-key", "", "the PEM file with the key of --tls-cert")
	flags.BoolVar(&server.Security.Plaintext, "plaintext", false, "turn TLS off; tokens are still needed, but can be overheard")
	httpFlag(command, &server.HTTP)
	flags.Lookup("http").Usage += ", and Prometheus metrics at /metrics"
	addressFlag(command, &server.Probes, "probes", probe.FlagUsage)
	leaseFlag(command, &server.Config.Lease)
	limit.AddFlag(flags)
	format.AddFlag(flags)
	cobra.CheckErr(errors.Join(command.MarkFlagRequired("dir"), command.MarkFlagDirname("dir")))
	return command
}

// checkWorkerAccess keeps --worker-access from overwriting anything but an earlier copy.
func checkWorkerAccess(path, storeDir string) error {
	if _, err := os.Stat(filepath.Dir(path)); err != nil && filepath.Dir(path) != filepath.Clean(storeDir) {
		return fmt.Errorf("--worker-access: %w", err)
	}
	if _, err := access.Read(path, access.Worker); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("--worker-access %s: something else is there already; name a new file", path)
	}
	return nil
}

func readSecurity(options *access.Options, advertise, certFile, keyFile string) (err error) {
	if advertise != "" {
		if options.Advertise, err = access.ParseAddress(advertise); err != nil {
			return err
		}
		if options.Advertise.Host != "" && options.Advertise.IsWildcard() {
			return fmt.Errorf("--advertise %s: want the name or address by which others reach this machine; --listen takes this one", advertise)
		}
	}
	switch {
	case certFile == "" && keyFile == "":
		return nil
	case options.Plaintext:
		return errors.New("--plaintext uses no certificate: leave it out, or --tls-cert and --tls-key")
	case certFile == "" || keyFile == "":
		return errors.New("--tls-cert and --tls-key go together")
	}
	options.Identity, err = access.LoadIdentity(certFile, keyFile)
	return err
}
