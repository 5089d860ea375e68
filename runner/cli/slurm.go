package cli

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/slurm"
	"github.com/optsweep/optsweep/runner/internal/worker"
)

func init() { subcommands = append(subcommands, newSlurm) }

type slurmFlags struct {
	accessFile, partition, time, worker string
	jobs, keep, slots                   int
	programs                            []string
	idle, poll                          time.Duration
	dryRun                              bool
}

func newSlurm() *cobra.Command {
	var f slurmFlags
	command := &cobra.Command{
		Use:   "slurm --access FILE [-- SBATCH-OPTION...]",
		Short: "Start workers as Slurm jobs",
		Long: `Start workers as Slurm jobs, one in each, and print the id that squeue and scancel take.

The nodes must see the access file and the worker program at the same paths as this machine.
A worker leaves when it has been idle for a while, and hands back its tasks before its time
is up. Whatever follows -- goes to sbatch.

With --keep, the command stays: it holds jobs while tasks wait, replaces those that end, waits
longer and longer when they fail, and ends when no sweep is left to run.`,
		Example: `  coordinator slurm --access server/worker.access --jobs 50 --slots 8 --partition short --time 4:00:00
  coordinator slurm --access server/worker.access --keep 50 --slots 8 --time 1:00:00
  coordinator slurm --access server/worker.access --jobs 4 -- --exclusive --account=maths
  coordinator slurm --access server/worker.access --dry-run > workers.sh`,
		Args: func(command *cobra.Command, args []string) error {
			if len(args) > 0 && command.ArgsLenAtDash() != 0 {
				return fmt.Errorf("unexpected argument %q", args[0])
			}
			return nil
		},
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, args []string) error {
			request, err := f.request(command, args)
			if err != nil {
				return badInput(err)
			}
			if f.dryRun {
				_, err := fmt.Fprint(command.OutOrStdout(), request.Script())
				return err
			}
			if f.keep > 0 {
				return f.keepJobs(command, request)
			}
			job, err := request.Submit(command.Context(), command.ErrOrStderr())
			if err != nil {
				return err
			}
			command.PrintErrf("Queued %s. '%s' undoes that, and loses no result.\n", display.Plural(int64(f.jobs), "worker"), job.CancelCommand())
			_, err = fmt.Fprintln(command.OutOrStdout(), job.ID)
			return err
		},
	}
	flags := command.Flags()
	flags.StringVar(&f.accessFile, "access", "", "the worker.access file that 'coordinator serve' wrote")
	flags.IntVar(&f.jobs, "jobs", 1, "how many workers to start")
	flags.IntVar(&f.keep, "keep", 0, "hold up to this many jobs for as long as tasks wait")
	flags.DurationVar(&f.poll, "poll", 10*time.Second, "how often --keep asks the coordinator and Slurm")
	flags.IntVar(&f.slots, "slots", 0, "how many CPUs each gets, and so tasks it runs at once (default: what Slurm allots)")
	flags.StringVar(&f.partition, "partition", "", "the partition (default: Slurm's)")
	flags.StringVar(&f.time, "time", "", "each job's time limit as sbatch takes it, such as 4:00:00 (default: the partition's)")
	flags.DurationVar(&f.idle, "idle-exit", 5*time.Minute, "how long a worker waits for a task before it leaves; 0 is for ever")
	flags.StringArrayVar(&f.programs, "program", nil, "`NAME=COMMAND`, a solver that the workers may run; may be repeated")
	flags.StringVar(&f.worker, "worker", "", "the worker program (default: the one beside this program, or on the PATH)")
	flags.BoolVar(&f.dryRun, "dry-run", false, "print the job script, and submit nothing")
	command.MarkFlagsMutuallyExclusive("jobs", "keep")
	cobra.CheckErr(errors.Join(command.MarkFlagRequired("access"), command.MarkFlagFilename("access", "access")))
	return command
}

func (f slurmFlags) keepJobs(command *cobra.Command, request slurm.Request) error {
	ctx, stop := untilInterrupted(command)
	defer stop()
	readAccess := func() (access.Access, error) { return access.Read(f.accessFile, access.Worker) }
	return slurm.Keep(ctx, request, readAccess, f.poll, command.ErrOrStderr())
}

// request checks now what would otherwise fail on a node, after the wait in the queue.
func (f slurmFlags) request(command *cobra.Command, sbatchOptions []string) (r slurm.Request, err error) {
	switch {
	case f.jobs < 1 || f.jobs > slurm.MaxJobs:
		return r, fmt.Errorf("--jobs %d: want 1 to %d; for more, run the command again", f.jobs, slurm.MaxJobs)
	case command.Flags().Changed("slots") && (f.slots < 1 || f.slots > worker.MaxSlots):
		return r, fmt.Errorf("--slots %d: want 1 to %d", f.slots, worker.MaxSlots)
	case command.Flags().Changed("keep") && (f.keep < 1 || f.keep > slurm.MaxJobs):
		return r, fmt.Errorf("--keep %d: want 1 to %d", f.keep, slurm.MaxJobs)
	case f.poll < 100*time.Millisecond:
		return r, fmt.Errorf("--poll %v: want at least 100ms", f.poll)
	case f.idle < 0:
		return r, fmt.Errorf("--idle-exit %v: want a time that is not negative", f.idle)
	}
	r = slurm.Request{Jobs: f.jobs, Keep: f.keep, Slots: f.slots, Partition: f.partition, Time: f.time, Options: sbatchOptions}
	if err := r.Check(); err != nil {
		return r, err
	}
	file, err := access.Read(f.accessFile, access.Worker)
	if err != nil {
		return r, err
	}
	accessPath, err := filepath.Abs(f.accessFile)
	if err != nil {
		return r, err
	}
	if r.Worker, err = workerCommand(command, f.worker); err != nil {
		return r, err
	}
	r.Worker = append(r.Worker, "--access="+accessPath, "--idle-exit="+f.idle.String())
	var checked worker.Programs
	for _, program := range f.programs {
		if err := checked.Set(program); err != nil {
			return r, fmt.Errorf("--program %q: %w", program, err)
		}
		r.Worker = append(r.Worker, "--program="+program)
	}
	r.Abilities = checked.Abilities()
	if at, _ := access.ParseAddress(file.Address); at.IsLoopback() {
		command.PrintErrf("Warning: no other node can reach %s. Start the server with --listen 0.0.0.0.\n", at)
	}
	return r, nil
}

// workerCommand returns the words that start a worker from any directory.
func workerCommand(command *cobra.Command, chosen string) ([]string, error) {
	candidates := []string{chosen}
	if chosen == "" {
		self, err := os.Executable()
		if err != nil {
			return nil, err
		}
		// A program with solvers of its own is its own worker.
		if own, _, _ := command.Root().Find([]string{"worker"}); own != nil && own.Name() == "worker" {
			return []string{self, "worker"}, nil
		}
		candidates = []string{filepath.Join(filepath.Dir(self), "worker"), "worker"}
	}
	var err error
	for _, path := range candidates {
		if path, err = exec.LookPath(path); err == nil {
			path, err = filepath.Abs(path)
			return []string{path}, err
		}
	}
	return nil, fmt.Errorf("cannot find the worker program; install it beside this one, or give its path with --worker (%w)", err)
}
