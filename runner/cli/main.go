// Package cli is the coordinator command: flags and wiring only, with one file for each subcommand.
package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/version"
	"github.com/optsweep/optsweep/kernels/vec"
	"github.com/optsweep/optsweep/runner/internal/usage"
	"github.com/optsweep/optsweep/runner/workercli"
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

// Main runs this process as the coordinator command, and exits if it fails.
func Main() { runCommand() }

// MainWithWorker is Main with one more subcommand, worker, which is the worker command.
func MainWithWorker() {
	runCommand(&cobra.Command{
		Use: "worker --access FILE", Short: "Run the tasks of a coordinator", DisableFlagParsing: true, Args: cobra.ArbitraryArgs,
		Run: func(_ *cobra.Command, args []string) {
			os.Args = append([]string{os.Args[0]}, args...)
			workercli.Main()
		},
	})
}

func runCommand(extra ...*cobra.Command) {
	var root *cobra.Command
	if len(os.Args) > 1 && os.Args[1] == localWorkerCommand { // a run waits for it, so it skips the other commands
		root = &cobra.Command{Use: "coordinator", SilenceErrors: true, SilenceUsage: true}
		root.AddCommand(newLocalWorker())
	} else {
		root = newRoot(extra...)
	}
	began := false
	beforeEachRun(root, func() error {
		began = true
		return badInput(vec.EnvError())
	})
	command, err := root.ExecuteC()
	if err == nil {
		return
	}
	fmt.Fprintln(os.Stderr, "coordinator:", display.CleanLines(err.Error()))
	switch {
	case !began: // cobra refused the command, its flags or its arguments
		fmt.Fprint(os.Stderr, usage.Reminder(command))
		os.Exit(exitBadInput)
	case errors.As(err, &badInputError{}):
		os.Exit(exitBadInput)
	}
	os.Exit(exitFailure)
}

func newRoot(extra ...*cobra.Command) *cobra.Command {
	root := &cobra.Command{
		Use:   "coordinator",
		Short: "Compare optimisation methods on your problems",
		Long: `optsweep runs optimisation methods on many problems, sizes and starts, and ranks them.

Data goes to standard output, and progress to standard error. The exit status is 0 when the
work was done, whatever the solvers achieved; 2 for bad input; and 1 for any other failure.
OPTSWEEP_SIMD=avx512|avx2|neon|off forces a code path; all give the same results.`,
		Example: `  coordinator init                  # write a sweep.yaml to start from
  coordinator run sweep.yaml        # run it, and rank the solvers
  coordinator solve rosenbrock      # follow one run step by step
  coordinator list solvers          # see what there is to compare`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("optsweep {{.Version}}\n")
	for _, subcommand := range subcommands {
		root.AddCommand(subcommand())
	}
	root.AddCommand(extra...)
	arrangeHelp(root)
	usage.Explain(root)
	return root
}

// beforeEachRun calls hook once a command's usage has passed every check, just before its work.
func beforeEachRun(command *cobra.Command, hook func() error) {
	if run := command.RunE; run != nil {
		command.RunE = func(command *cobra.Command, args []string) error {
			if err := hook(); err != nil {
				return err
			}
			return run(command, args)
		}
	}
	for _, child := range command.Commands() {
		beforeEachRun(child, hook)
	}
}
