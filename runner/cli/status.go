package cli

import (
	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
	"github.com/optsweep/optsweep/runner/internal/console"
)

func init() { subcommands = append(subcommands, newStatus) }

func newStatus() *cobra.Command {
	var format output.Format
	command := &cobra.Command{
		Use:   "status [ID] --access FILE",
		Short: "List a server's sweeps and workers",
		Long:  "List a server's sweeps, or the one with that ID. The table also lists the connected workers.",
		Example: `  coordinator status --access server/client.access
  coordinator status 3 --access server/client.access --format jsonl`,
		Args: cobra.MaximumNArgs(1), ValidArgsFunction: cobra.NoFileCompletions,
	}
	asClient(command, func(c *client.Client, args []string) (err error) {
		sweeps := make([]*pb.SweepInfo, 1)
		if len(args) > 0 {
			sweeps[0], err = c.Sweep(command.Context(), args[0])
		} else {
			sweeps, err = c.Sweeps(command.Context())
		}
		if err != nil {
			return err
		}
		workers, err := c.Workers(command.Context())
		if err != nil {
			return err
		}
		return console.WriteStatus(command.OutOrStdout(), format, sweeps, workers)
	})
	formatFlag(command, &format)
	return command
}
