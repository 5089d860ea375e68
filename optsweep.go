// Package optsweep makes a Go program with methods or problems of its own into a whole coordinator and worker.
//
// Register them with [github.com/optsweep/optsweep/kernels/minimize.Register] and
// [github.com/optsweep/optsweep/kernels/problem.Register], and then call [Main]. The directory examples/go has such a
// program. To minimise a function without any sweep, the packages under kernels are enough.
package optsweep

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/cli"
	"github.com/optsweep/optsweep/internal/workercli"
)

// Main runs this process's command line as the coordinator command does, with one more subcommand, worker, which is
// the worker command. Both know what has been registered. Main exits if the command fails.
//
// A run's workers are copies of this process, so whatever comes before Main happens in each of them too.
func Main() {
	cli.Main(&cobra.Command{
		Use: "worker --access FILE", Short: "Run the tasks of a coordinator", DisableFlagParsing: true, Args: cobra.ArbitraryArgs,
		Run: func(_ *cobra.Command, args []string) {
			os.Args = append([]string{os.Args[0]}, args...)
			WorkerMain()
		},
	})
}

// WorkerMain is Main for a program that is to be the worker command alone.
func WorkerMain() { workercli.Main() }
