package cli

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
	"github.com/optsweep/optsweep/runner/internal/console"
)

func init() { subcommands = append(subcommands, newSubmit) }

func newSubmit() *cobra.Command {
	var fresh, wait bool
	var priority int32
	command := &cobra.Command{
		Use:   "submit SWEEP --access FILE",
		Short: "Send a sweep to a server and print its id",
		Long: `Send a sweep, with its data files, to a server, and print its id alone on standard output.

SWEEP may be - for standard input. A sweep with no name takes that of its file.
The sweep goes on when this command ends or is interrupted; 'coordinator cancel' stops it.`,
		Example: `  coordinator submit sweep.yaml --access server/client.access --wait
  id=$(coordinator submit sweep.yaml --access server/client.access)`,
		Args: cobra.ExactArgs(1), ValidArgsFunction: completeSweepFile,
	}
	asClient(command, func(c *client.Client, args []string) error {
		file, err := loadSweep(command, args[0])
		if err != nil {
			return err
		}
		if err := file.Submittable(); err != nil {
			return badInput(err)
		}
		sweep := file.Plan.Sweep()
		if sweep.Name == "" && args[0] != "-" {
			sweep.Name = nameAfterFile(args[0])
		}
		info, err := c.Submit(command.Context(), &pb.SubmitRequest{Sweep: sweep, Fresh: fresh, Priority: priority})
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintln(command.OutOrStdout(), info.Id); err != nil || !wait {
			return err
		}
		request := &pb.WatchRequest{Id: info.Id, Content: pb.RowContent_ROW_CONTENT_NONE}
		return console.Await(command.Context(), c, info, request, nil, command.ErrOrStderr(), command.ErrOrStderr())
	})
	command.Flags().BoolVar(&wait, "wait", false, "show progress, and end when the sweep does")
	command.Flags().Int32Var(&priority, "priority", 0, "sweeps with a higher `number` get free slots first; it may be negative")
	freshFlag(command, &fresh)
	return command
}

// nameAfterFile returns the file's name without its ending, as one line of text.
func nameAfterFile(path string) string {
	name := filepath.Base(path)
	return strings.TrimSpace(display.Clean(strings.TrimSuffix(name, filepath.Ext(name))))
}
