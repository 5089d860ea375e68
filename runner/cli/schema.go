package cli

import (
	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/runner/internal/sweepfile"
)

func init() { subcommands = append(subcommands, newSchema) }

func newSchema() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of sweep files, for editors",
		Long: `Print the JSON Schema of sweep files, with which an editor completes and explains keys, methods
and options. Save it beside a sweep, and name it on the sweep's first line:

  # yaml-language-server: $schema=sweep.schema.json`,
		Example: `  coordinator schema > sweep.schema.json`,
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			schema, err := sweepfile.Schema()
			if err == nil {
				_, err = command.OutOrStdout().Write(schema)
			}
			return err
		},
	}
}
