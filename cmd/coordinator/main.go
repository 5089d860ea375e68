// Command coordinator plans, runs and serves sweeps of optimisation methods.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
)

// Exit statuses other than 0.
const (
	exitFailure  = 1
	exitBadInput = 2
)

// subcommands is filled by the file of each subcommand.
var subcommands []func() *cobra.Command

// badInputError marks a mistake in what the user gave, as against a failure of ours or of the machine.
type badInputError struct{ error }

func (e badInputError) Unwrap() error { return e.error }

func badInput(err error) error {
	if err == nil {
		return nil
	}
	return badInputError{err}
}

func main() {
	root := &cobra.Command{Use: "coordinator", SilenceErrors: true, SilenceUsage: true}
	root.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return badInput(err) })
	for _, subcommand := range subcommands {
		root.AddCommand(subcommand())
	}
	if err := root.Execute(); err != nil {
		fmt.Fprintln(os.Stderr, "coordinator:", err)
		if errors.As(err, &badInputError{}) {
			os.Exit(exitBadInput)
		}
		os.Exit(exitFailure)
	}
}
