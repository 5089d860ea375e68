package main

import (
	"strings"

	"github.com/spf13/cobra"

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
