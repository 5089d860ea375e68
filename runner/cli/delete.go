package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
)

func init() { subcommands = append(subcommands, newDelete) }

func newDelete() *cobra.Command {
	command := &cobra.Command{
		Use:   "delete ID... --access FILE",
		Short: "Remove sweeps that have ended, with their rows",
		Long: `Remove sweeps that have ended, with their rows, for good. Other sweeps keep the results that they
share with them. The store's file does not shrink, but new rows take the space, and
'coordinator prune' gives it back.`,
		Example: "  coordinator delete 3 4 --access server/client.access",
		Args:    cobra.MinimumNArgs(1), ValidArgsFunction: cobra.NoFileCompletions,
	}
	asClient(command, func(c *client.Client, ids []string) error {
		for _, id := range ids { // a mistake in one id should delete none
			info, err := c.Sweep(command.Context(), id)
			if err != nil {
				return err
			}
			if info.State == pb.SweepState_SWEEP_STATE_RUNNING {
				return badInput(fmt.Errorf("sweep %s is still running; cancel it first", info.Id))
			}
		}
		for _, id := range ids {
			info, err := c.Delete(command.Context(), id)
			if err != nil {
				return err
			}
			command.PrintErrf("sweep %s deleted, with %s\n", info.Id, display.Plural(info.DoneRows, "row"))
		}
		return nil
	})
	return command
}
