package cli

import (
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
)

//go:embed init.yaml
var starterSweep []byte

func init() { subcommands = append(subcommands, newInit) }

func newInit() *cobra.Command {
	return &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a commented sweep file to start from",
		Long: `Write a small sweep that runs as it stands, with comments that show what else a sweep can say.
FILE is sweep.yaml unless given, and - means standard output. A file that exists is left alone.`,
		Example: `  coordinator init
  coordinator init line-searches.yaml`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			path := "sweep.yaml"
			if len(args) > 0 {
				path = args[0]
			}
			if path == "-" {
				_, err := command.OutOrStdout().Write(starterSweep)
				return err
			}
			if err := writeStarterSweep(path); err != nil {
				return err
			}
			fmt.Fprintf(command.ErrOrStderr(), "Wrote %[1]s. Edit it, then:\n  coordinator plan %[1]s\n  coordinator run %[1]s\n", display.Clean(path))
			return nil
		},
	}
}

func writeStarterSweep(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	switch {
	case errors.Is(err, fs.ErrExist):
		return badInput(fmt.Errorf("%s exists already and is left as it is: name another file, as in `coordinator init other.yaml`", path))
	case errors.Is(err, fs.ErrNotExist):
		return badInput(err)
	case err != nil:
		return err
	}
	_, err = file.Write(starterSweep)
	if err = errors.Join(err, file.Close()); err != nil {
		os.Remove(path) // half a file would block the next try
	}
	return err
}
