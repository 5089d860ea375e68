package cli

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/runner/access"
	"github.com/optsweep/optsweep/internal/runner/launch"
	"github.com/optsweep/optsweep/internal/runner/local"
	"github.com/optsweep/optsweep/internal/runner/worker"
)

const (
	localWorkerCommand = "local-worker"
	maxLocalWorkers    = 1024
)

func init() { subcommands = append(subcommands, newRun, newLocalWorker) }

func newRun() *cobra.Command {
	var job local.Job
	var limit worker.MemoryLimit
	command := &cobra.Command{
		Use:   "run SWEEP",
		Short: "Run a sweep on this machine and rank the solvers",
		Long: `Run a sweep on this machine, with one worker process for each core, and rank the solvers.

The output directory gets results.csv and the store. Run again, after an interruption or with a
changed sweep, the command computes only what the store lacks.`,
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
			if job.Plan, err = readSweep(command, args[0]); err != nil {
				return err
			}
			self, err := os.Executable()
			if err != nil {
				return err
			}
			job.WorkerCommand = []string{self, localWorkerCommand, "--memory-limit", limit.String()}
			job.Stdout, job.Stderr = command.OutOrStdout(), command.ErrOrStderr()
			ctx, stop := untilInterrupted(command)
			defer stop()
			return job.Run(ctx)
		},
	}
	command.Flags().StringVar(&job.Dir, "out", "", "the output directory (default optsweep-results/NAME, for NAME.yaml)")
	command.Flags().IntVar(&job.Workers, "workers", min(runtime.GOMAXPROCS(0), maxLocalWorkers), "how many worker processes to run")
	freshFlag(command, &job.Fresh)
	rankByFlag(command, &job.RankBy)
	leaseFlag(command, &job.Lease)
	limit.AddFlag(command.Flags())
	cobra.CheckErr(command.MarkFlagDirname("out"))
	return command
}

func defaultOut(sweepFile string) string {
	name := filepath.Base(sweepFile)
	if stem := strings.TrimSuffix(name, filepath.Ext(name)); strings.Trim(stem, ".") != "" {
		name = stem
	}
	return filepath.Join("optsweep-results", name)
}

// newLocalWorker is how run gets workers without a second program, which `go run` would not have built.
func newLocalWorker() *cobra.Command {
	var limit worker.MemoryLimit
	command := &cobra.Command{
		Use: localWorkerCommand + " NAME", Hidden: true, Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			parent, err := launch.Attach()
			if err != nil {
				return badInput(err)
			}
			config := worker.Solving(args[0], 1, limit)
			config.Access = func() (access.Access, error) { return parent, nil }
			ctx, stop := signal.NotifyContext(command.Context(), syscall.SIGTERM)
			defer stop()
			return worker.Run(ctx, config)
		},
	}
	limit.AddFlag(command.Flags())
	return command
}
