package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/heap"
	"github.com/optsweep/optsweep/runner/internal/launch"
	"github.com/optsweep/optsweep/runner/internal/local"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/program"
	"github.com/optsweep/optsweep/runner/internal/sweepfile"
	"github.com/optsweep/optsweep/runner/internal/worker"
)

const (
	localWorkerCommand = "local-worker"
	maxLocalWorkers    = 1024
)

func init() { subcommands = append(subcommands, newRun) }

func newRun() *cobra.Command {
	var job local.Job
	var rankBy string
	var limit worker.MemoryLimit
	var programs worker.Programs
	command := &cobra.Command{
		Use:   "run SWEEP",
		Short: "Run a sweep on this machine and rank the solvers",
		Long: `Run a sweep on this machine, with one worker process for each core, and rank the solvers.

The output directory gets results.csv, report.html and the store. Run again, after an interruption
or with a changed sweep, the command computes only what the store lacks.

A solver or a problem with a command is a program that this starts, so run only files that you trust.
SWEEP may be - for standard input.`,
		Example: `  coordinator run sweep.yaml                       # results in optsweep-results/sweep
  coordinator run sweep.yaml --out study --workers 4
  coordinator run sweep.yaml --fresh --rank-by cpu_seconds`,
		Args: cobra.ExactArgs(1), ValidArgsFunction: completeSweepFile,
		RunE: func(command *cobra.Command, args []string) (err error) {
			if job.Workers < 1 || job.Workers > maxLocalWorkers {
				return badInput(fmt.Errorf("--workers %d: want 1 to %d", job.Workers, maxLocalWorkers))
			}
			if !command.Flags().Changed("out") {
				job.Dir = defaultOut(args[0])
			}
			if err := errors.Join(checkLease(job.Lease), checkDirectory("out", job.Dir)); err != nil {
				return err
			}
			file, err := loadSweep(command, args[0])
			if err != nil {
				return err
			}
			job.Plan, programs = file.Plan, append(programs, file.Commands...)
			if job.RankBy, err = measureFor(rankBy, job.Plan.Sweep()); err != nil {
				return err
			}
			if err := job.Plan.CheckLocal(programs); err != nil {
				return badInput(fmt.Errorf("%s: %w", sweepName(args[0]), err))
			}
			job.Programs = programs
			if job.WorkerCommand, err = localWorkerArgs(limit, programs); err != nil {
				return err
			}
			job.Stdout, job.Stderr = command.OutOrStdout(), command.ErrOrStderr()
			ctx, stop := untilInterrupted(command)
			defer stop()
			_, err = job.Run(ctx)
			return err
		},
	}
	command.Flags().StringVar(&job.Dir, "out", "", "the output directory (default optsweep-results/NAME, for NAME.yaml)")
	command.Flags().IntVar(&job.Workers, "workers", min(runtime.GOMAXPROCS(0), maxLocalWorkers), "how many worker processes to run")
	command.Flags().BoolVar(&job.JSON, "json", false, "print the progress and the sweep's id as JSON Lines, in place of the ranking")
	freshFlag(command, &job.Fresh)
	rankByFlag(command, &rankBy, job.RankBy.String())
	solvedByFlag(command, &job.SolvedBy)
	leaseFlag(command, &job.Lease)
	httpFlag(command, &job.HTTP)
	limit.AddFlag(command.Flags())
	programs.AddFlag(command.Flags())
	cobra.CheckErr(command.MarkFlagDirname("out"))
	return command
}

// loadSweep reads a sweep file and passes on the reader's notes.
func loadSweep(command *cobra.Command, path string) (*sweepfile.File, error) {
	file, err := readSweep(command.InOrStdin(), path)
	if err != nil {
		return nil, badInput(err)
	}
	const shown = 3
	for _, note := range file.Notes[:min(len(file.Notes), shown)] {
		command.PrintErrln("Note:", display.Clean(note))
	}
	if more := len(file.Notes) - shown; more > 0 {
		command.PrintErrf("'coordinator plan' has %s on this sweep.\n", display.Plural(more, "more note"))
	}
	return file, nil
}

// readSweep takes the path "-" for standard input, where paths start at the current directory.
func readSweep(stdin io.Reader, path string) (*sweepfile.File, error) {
	if path != "-" {
		return sweepfile.Load(path)
	}
	content, err := io.ReadAll(io.LimitReader(stdin, plan.MaxBytes))
	if err != nil {
		return nil, err
	}
	return sweepfile.Parse(sweepName(path), content, ".")
}

func sweepName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

func defaultOut(sweepFile string) string {
	name := filepath.Base(sweepFile)
	if name == "-" {
		name = "sweep"
	}
	if stem := strings.TrimSuffix(name, filepath.Ext(name)); strings.Trim(stem, ".") != "" {
		name = stem
	}
	return filepath.Join("optsweep-results", name)
}

func localWorkerArgs(limit worker.MemoryLimit, programs []program.Command) ([]string, error) {
	self, err := os.Executable()
	args := []string{self, localWorkerCommand, "--memory-limit", limit.String()}
	for _, p := range programs {
		args = append(args, "--command", program.Join(slices.Concat([]string{p.Name, p.Dir}, p.Args)))
	}
	return args, err
}

// newLocalWorker is how run gets workers without a second program, which `go run` would not have built.
func newLocalWorker() *cobra.Command {
	var limit worker.MemoryLimit
	var commands []string
	command := &cobra.Command{
		Use: localWorkerCommand + " NAME", Hidden: true, Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			heap.ForRunWorker()
			parent, err := launch.Attach()
			if err != nil {
				return badInput(err)
			}
			var programs []program.Command
			for _, line := range commands {
				words, err := program.Split(line)
				if err != nil || len(words) < 3 {
					return badInput(fmt.Errorf("--command %q: want a name, a directory and a command", line))
				}
				programs = append(programs, program.Command{Name: words[0], Dir: words[1], Args: words[2:]})
			}
			config := worker.Solving(args[0], 1, limit, programs...)
			config.Access = func() (access.Access, error) { return parent, nil }
			ctx, stop := signal.NotifyContext(command.Context(), syscall.SIGTERM)
			defer stop()
			return worker.Run(ctx, config)
		},
	}
	limit.AddFlag(command.Flags())
	command.Flags().StringArrayVar(&commands, "command", nil, "a program's name, directory and command")
	return command
}
