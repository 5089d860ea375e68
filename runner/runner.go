// Package runner runs a sweep from a Go program. Package store reads its results, package report compares them, and
// package client below this one submits sweeps to a server.
package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"

	"github.com/optsweep/optsweep/internal/display"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/coordinator"
	"github.com/optsweep/optsweep/runner/internal/local"
	"github.com/optsweep/optsweep/runner/internal/sweepfile"
	"github.com/optsweep/optsweep/runner/internal/worker"
)

// Options says where and how Run works. The zero value of each field but Dir is a default.
type Options struct {
	// Dir gets the store, results.csv and report.html.
	Dir string
	// Workers is how many tasks run at once: by default, one for each core.
	Workers int
	// Fresh computes every task again, reusing no result that Dir holds.
	Fresh bool
	// Log gets the notes, the progress and the ranking that `coordinator run` would print.
	Log io.Writer
}

// Run runs the sweep file at path on this machine, computing only what the store in Dir lacks, and describes the
// finished sweep. If ctx ends first it returns an error, and a later call finishes the rest.
//
// The workers are goroutines, so they know the methods and problems that this program has registered. The commands that
// the file names are started as programs: run only files that you trust.
func Run(ctx context.Context, path string, options Options) (*optsweepv1.SweepInfo, error) {
	if options.Dir == "" {
		return nil, errors.New("Options.Dir is empty: name a directory for the results")
	}
	if options.Workers < 0 || options.Workers > worker.MaxSlots {
		return nil, fmt.Errorf("Options.Workers is %d: want 1 to %d, or 0 for the default", options.Workers, worker.MaxSlots)
	}
	file, err := sweepfile.Load(path)
	if err != nil {
		return nil, err
	}
	if err := file.Plan.CheckLocal(file.Commands); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	log := cmp.Or(options.Log, io.Discard)
	for _, note := range file.Notes {
		fmt.Fprintln(log, "Note:", display.Clean(note))
	}
	job := local.Job{
		Plan: file.Plan, Dir: options.Dir, Fresh: options.Fresh, Lease: coordinator.DefaultLease,
		Workers: cmp.Or(options.Workers, runtime.GOMAXPROCS(0)), Programs: file.Commands, Stdout: log, Stderr: log,
	}
	return job.Run(ctx)
}
