package cli

import (
	"cmp"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/optsweep/optsweep/internal/report"
	"github.com/optsweep/optsweep/internal/runner/console"
	"github.com/optsweep/optsweep/runner/client"
)

func init() { subcommands = append(subcommands, newWatch) }

func newWatch() *cobra.Command {
	var format report.Format
	command := &cobra.Command{
		Use:   "watch [ID] --access FILE",
		Short: "Print a sweep's rows as they arrive",
		Long: `Print every row of a sweep in the order of arrival, and end when the sweep does.
Without an ID, watch the latest sweep. The exit status is 1 if the sweep is cancelled.`,
		Example: `  coordinator watch --access server/client.access
  coordinator watch 3 --access server/client.access --format jsonl > rows.jsonl`,
		Args: cobra.MaximumNArgs(1), ValidArgsFunction: cobra.NoFileCompletions,
	}
	asClient(command, func(c *client.Client, args []string) error {
		info, err := chooseSweep(command, c, args)
		if err != nil {
			return err
		}
		barOutput := command.ErrOrStderr()
		if term.IsTerminal(int(os.Stdout.Fd())) { // the rows show the progress, and would tear a bar
			barOutput = io.Discard
		}
		rows := report.NewWriter(command.OutOrStdout(), format)
		return cmp.Or(await(command, c, info, barOutput, console.Content(format), rows), rows.Flush())
	})
	formatFlag(command, &format)
	return command
}
