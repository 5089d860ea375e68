package cli

import (
	"cmp"
	"errors"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/runner/access"
	"github.com/optsweep/optsweep/internal/runner/console"
	"github.com/optsweep/optsweep/internal/runner/coordinator"
	"github.com/optsweep/optsweep/internal/store"
)

func init() { subcommands = append(subcommands, newServe) }

func newServe() *cobra.Command {
	var dir, address string
	config := coordinator.Config{Resume: true}
	command := &cobra.Command{
		Use:   "serve --dir DIR",
		Short: "Serve workers and clients until interrupted",
		Long: `Keep sweeps and results in DIR, and serve workers and clients on loopback until interrupted.

DIR/worker.access and DIR/client.access hold the address and a token each. They stay valid when
the server restarts, and unfinished sweeps then continue.`,
		Example: `  coordinator serve --dir server &
  worker --access server/worker.access &
  coordinator submit sweep.yaml --access server/client.access --wait`,
		RunE: func(command *cobra.Command, _ []string) (err error) {
			if at, bad := access.ParseAddress(address); address != "" && (bad != nil || !at.IsLoopback()) {
				err = badInput(cmp.Or(bad, errors.New("the address is not on loopback")))
			}
			if err := errors.Join(err, checkLease(config.Lease), checkDirectory("dir", dir)); err != nil {
				return err
			}
			ctx, stop := untilInterrupted(command)
			defer stop()
			// The store's lock comes first: it keeps a second server from rewriting the access files.
			if config.Store, err = store.Open(dir); err != nil {
				return err
			}
			defer config.Store.Close()
			if config.Endpoint, err = access.Listen(dir, address); err != nil {
				return err
			}
			config.Logf = console.Logger(command.ErrOrStderr())
			config.Warnf = config.Logf
			config.Logf("listening on %s; the access files are %s and %s", config.Endpoint.Client.Address,
				filepath.Join(dir, access.Worker.FileName()), filepath.Join(dir, access.Client.FileName()))
			return coordinator.Serve(ctx, config)
		},
	}
	command.Flags().StringVar(&dir, "dir", "", "the directory for the store and the access files")
	command.Flags().StringVar(&address, "listen", "", "HOST:PORT on loopback (default: the last address, or a free port)")
	leaseFlag(command, &config.Lease)
	cobra.CheckErr(errors.Join(command.MarkFlagRequired("dir"), command.MarkFlagDirname("dir")))
	return command
}
