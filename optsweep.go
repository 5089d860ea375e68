// Package optsweep makes a Go program with methods or problems of its own into a whole coordinator and worker.
//
// Register them with [github.com/optsweep/optsweep/kernels/minimize.Register] and
// [github.com/optsweep/optsweep/kernels/problem.Register], and then call [Main]. The directory examples/go has such a
// program. To minimise a function without any sweep, the packages under kernels are enough.
package optsweep

import (
	"github.com/optsweep/optsweep/runner/cli"
	"github.com/optsweep/optsweep/runner/workercli"
)

// Main runs this process's command line as the coordinator command does, with one more subcommand, worker, which is
// the worker command. Both know what has been registered. Main exits if the command fails.
//
// A run's workers are copies of this process, so whatever comes before Main happens in each of them too.
func Main() { cli.MainWithWorker() }

// WorkerMain is Main for a program that is to be the worker command alone.
func WorkerMain() { workercli.Main() }
