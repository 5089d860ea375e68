package cli

import (
	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
	"github.com/optsweep/optsweep/runner/internal/console"
)

func init() { subcommands = append(subcommands, newResults) }

func newResults() *cobra.Command {
	var format output.Format
	var rankBy string
	command := &cobra.Command{
		Use:   "results [ID] --access FILE",
		Short: "Print the rows that a sweep has now",
		Long: `Print the rows that a sweep has now, in the sweep's own order. Without an ID, take the latest sweep.
With --rank-by, print the ranking of its solvers instead.`,
		Example: `  coordinator results --access server/client.access --format csv > results.csv
  coordinator results 3 --access server/client.access --rank-by evaluations`,
		Args: cobra.MaximumNArgs(1), ValidArgsFunction: cobra.NoFileCompletions,
	}
	asClient(command, func(c *client.Client, args []string) error {
		info, err := chooseSweep(command, c, args)
		if err != nil {
			return err
		}
		if info.State != pb.SweepState_SWEEP_STATE_FINISHED {
			command.PrintErrln(console.Outcome(info))
		}
		if command.Flags().Changed("rank-by") {
			definition, err := c.Definition(command.Context(), info.Id)
			if err != nil {
				return err
			}
			by, err := measureFor(rankBy, definition)
			if err != nil {
				return err
			}
			return console.WriteRanking(command.Context(), command.OutOrStdout(), command.ErrOrStderr(), c, info.Id, output.NewRanking(definition.Solvers, by))
		}
		return console.WriteRows(command.Context(), command.OutOrStdout(), c, info.Id, format)
	})
	formatFlag(command, &format)
	rankByFlag(command, &rankBy, "") // without the flag there is no ranking
	command.MarkFlagsMutuallyExclusive("format", "rank-by")
	return command
}
