package cli

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/runner/internal/access"
)

func init() { subcommands = append(subcommands, newAccess) }

func newAccess() *cobra.Command {
	var dir, address string
	command := &cobra.Command{
		Use:   "access worker|client --dir DIR",
		Short: "Print one of a server's access files",
		Long: `Print an access file that 'coordinator serve' wrote in DIR. It holds a token, so keep it secret.

This gets the file out of a container, whose image has no other program to do it.`,
		Example:   `  kubectl exec optsweep-coordinator-0 -- coordinator access client --dir /data/server --address localhost:7070`,
		ValidArgs: []string{string(access.Worker), string(access.Client)},
		Args:      cobra.MatchAll(cobra.ExactArgs(1), cobra.OnlyValidArgs),
		RunE: func(command *cobra.Command, args []string) error {
			role := access.Role(args[0])
			a, err := access.Read(filepath.Join(dir, role.FileName()), role)
			if err != nil {
				return badInput(err)
			}
			if address != "" {
				a.Address = address
				if _, err := access.Parse(a.Text(), role); err != nil {
					return badInput(fmt.Errorf("--address: %w", err))
				}
			}
			_, err = command.OutOrStdout().Write(a.Text())
			return err
		},
	}
	command.Flags().StringVar(&dir, "dir", "", "the server's directory")
	addressFlag(command, &address, "address", "put this address in the file, as for a forwarded port")
	cobra.CheckErr(errors.Join(command.MarkFlagRequired("dir"), command.MarkFlagDirname("dir")))
	return command
}
