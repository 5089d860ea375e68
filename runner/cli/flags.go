package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// formatFlag adds --format. The default is what format holds, or else a table.
func formatFlag(command *cobra.Command, format *output.Format) {
	if *format == "" {
		*format = output.Table
	}
	command.Flags().Var(format, "format", "how to print: "+strings.Join(output.Formats(), ", "))
	completeFlag(command, "format", output.Formats()...)
}

// rankByFlag adds --rank-by.
func rankByFlag(command *cobra.Command, name *string, byDefault string) {
	command.Flags().StringVar(name, "rank-by", byDefault, "the `measure` to rank by: a column or counter, such as iterations or cpu_seconds")
	completeFlag(command, "rank-by", output.Measures()...)
}

// measureFor checks --rank-by against a sweep, whose own solvers may keep counters of any name.
func measureFor(name string, s *pb.Sweep) (by output.Measure, err error) {
	if err = by.Set(name); err == nil {
		return by, nil
	}
	if slices.ContainsFunc(s.GetSolvers(), func(s *pb.Solver) bool { return s.GetProgram() != "" || s.GetRegistered() != "" }) {
		return output.OwnCounter(name), nil
	}
	return by, badInput(fmt.Errorf("--rank-by %q: %w", name, err))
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
