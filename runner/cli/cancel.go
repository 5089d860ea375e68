package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
	"github.com/optsweep/optsweep/runner/internal/console"
)

func init() { subcommands = append(subcommands, newCancel) }

func newCancel() *cobra.Command {
	var format output.Format
	command := &cobra.Command{
		Use:   "cancel [ID] --access FILE",
		Short: "Stop a sweep, keeping the rows it has",
		Long: `Stop a sweep and its running tasks, and print its status. Its rows stay, and later sweeps reuse them.
The ID may be left out when exactly one sweep is running.`,
		Example: "  coordinator cancel 3 --access server/client.access",
		Args:    cobra.MaximumNArgs(1), ValidArgsFunction: cobra.NoFileCompletions,
	}
	asClient(command, func(c *client.Client, args []string) error {
		if len(args) == 0 {
			sweeps, err := c.Sweeps(command.Context())
			if err != nil {
				return err
			}
			running := slices.DeleteFunc(sweeps, func(s *pb.SweepInfo) bool { return s.State != pb.SweepState_SWEEP_STATE_RUNNING })
			if len(running) != 1 {
				return badInput(fmt.Errorf("%d sweeps are running: give an ID from 'coordinator status'", len(running)))
			}
			args = []string{running[0].Id}
		}
		info, err := c.Cancel(command.Context(), args[0])
		if err != nil {
			return err
		}
		return console.WriteSweeps(command.OutOrStdout(), format, []*pb.SweepInfo{info})
	})
	formatFlag(command, &format)
	return command
}
