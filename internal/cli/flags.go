package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/report"
)

// formatFlag adds --format. The default is what format holds, or else a table.
func formatFlag(command *cobra.Command, format *report.Format) {
	if *format == "" {
		*format = report.Table
	}
	command.Flags().Var(format, "format", "how to print: "+strings.Join(report.Formats(), ", "))
	completeFlag(command, "format", report.Formats()...)
}

// rankByFlag adds --rank-by.
func rankByFlag(command *cobra.Command, by *report.Measure) {
	command.Flags().Var(by, "rank-by", "the column or counter to rank by, such as iterations or cpu_seconds")
	completeFlag(command, "rank-by", report.Measures()...)
}

// completeFlag has the shell offer the choices for a flag's value, and no file names.
func completeFlag(command *cobra.Command, flag string, choices ...string) {
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}

// completeArgument has the shell offer the names for a command's only argument.
func completeArgument(names func() []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return names(), cobra.ShellCompDirectiveNoFileComp
	}
}

// choiceFlag adds a flag that takes one of the choices. The default is what chosen holds.
func choiceFlag(command *cobra.Command, chosen *string, flag, usage string, choices []string) {
	command.Flags().Var(choice{chosen, choices}, flag, usage)
	completeFlag(command, flag, choices...)
}

type choice struct {
	chosen  *string
	choices []string
}

func (c choice) String() string { return *c.chosen }

func (c choice) Type() string { return "name" }

func (c choice) Set(name string) error {
	if err := display.CheckChoice(name, c.choices); err != nil {
		return err
	}
	*c.chosen = name
	return nil
}
