package cli

import (
	"cmp"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
	"github.com/optsweep/optsweep/runner/internal/console"
)

func init() { subcommands = append(subcommands, newWatch) }

func newWatch() *cobra.Command {
	var format output.Format
	var offset int64
	command := &cobra.Command{
		Use:   "watch [ID] --access FILE",
		Short: "Print a sweep's rows as they arrive",
		Long: `Print every row of a sweep in the order of arrival, and end when the sweep does.
Without an ID, watch the latest sweep. The exit status is 1 if the sweep is cancelled.
The order never changes, so --offset continues where an earlier watch with the same filters stopped.`,
		Example: `  coordinator watch --access server/client.access
  coordinator watch 3 --access server/client.access --format jsonl > rows.jsonl
  coordinator watch --access server/client.access --status error`,
		Args: cobra.MaximumNArgs(1), ValidArgsFunction: cobra.NoFileCompletions,
	}
	filter := filterFlags(command)
	asClient(command, func(c *client.Client, args []string) error {
		info, err := awaitSweep(command, c, args)
		if err != nil {
			return err
		}
		if err := checkFilter(filter, func() (*pb.Sweep, error) { return c.Definition(command.Context(), info.Id) }); err != nil {
			return err
		}
		barOutput := command.ErrOrStderr()
		if term.IsTerminal(int(os.Stdout.Fd())) { // the rows show the progress, and would tear a bar
			barOutput = io.Discard
		}
		request := &pb.WatchRequest{Id: info.Id, Offset: offset, Content: console.Content(format), Filter: filter}
		rows := output.NewWriter(command.OutOrStdout(), format)
		return cmp.Or(console.Await(command.Context(), c, info, request, rows, barOutput, command.ErrOrStderr()), rows.Flush())
	})
	formatFlag(command, &format)
	command.Flags().Int64Var(&offset, "offset", 0, "leave out this many rows, which an earlier watch has printed")
	return command
}

// awaitSweep is chooseSweep for a server that may be restarting.
func awaitSweep(command *cobra.Command, c *client.Client, args []string) (*pb.SweepInfo, error) {
	const patience, pause = time.Minute, 100 * time.Millisecond
	info, err := chooseSweep(command, c, args)
	if status.Code(err) == codes.Unavailable {
		command.PrintErrf("The server does not answer. Waiting a minute for it. (%s)\n", display.Clean(status.Convert(err).Message()))
	}
	for deadline := time.Now().Add(patience); status.Code(err) == codes.Unavailable && time.Now().Before(deadline); {
		time.Sleep(pause)
		info, err = chooseSweep(command, c, args)
	}
	return info, err
}
