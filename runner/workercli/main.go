// Package workercli is the worker command: flags, signals and wiring.
package workercli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/version"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/vec"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/heap"
	"github.com/optsweep/optsweep/runner/internal/probe"
	"github.com/optsweep/optsweep/runner/internal/usage"
	"github.com/optsweep/optsweep/runner/internal/worker"
)

// Exit statuses other than 0.
const (
	exitFailure  = 1
	exitBadInput = 2
)

type options struct {
	accessFile, name, probes         string
	waitForAccess                    bool
	slots                            int
	memory                           worker.MemoryLimit
	programs                         worker.Programs
	idleExit, lifetime, drainTimeout time.Duration
	log                              usage.LogFormat
}

// Main runs the command line of this process, and exits if it fails.
func Main() {
	var o options
	began := false
	exitStatus := exitBadInput // until the input has passed its checks
	command := &cobra.Command{
		Use:   "worker --access FILE",
		Short: "Run the tasks of a coordinator",
		Long: `Run the tasks of a 'coordinator serve' until stopped.

If the coordinator goes away, the worker keeps its running tasks and its results, and tries
again until it is back. SIGTERM drains it: it finishes its running tasks and takes no more.
Ctrl-C, or a second signal, hands them back at once. SIGUSR1 drains it too, and says that its
lifetime is over.`,
		Example: `  worker --access server/worker.access             # one task on each core
  worker --access server/worker.access --slots 1 --memory 32GB
  worker --access server/worker.access --idle-exit 5m --lifetime 8h`,
		Version: version.String(), Args: cobra.NoArgs, SilenceErrors: true, SilenceUsage: true,
		RunE: func(*cobra.Command, []string) error {
			began = true
			if err := o.check(); err != nil {
				return err
			}
			exitStatus = exitFailure
			return o.run()
		},
	}
	command.SetVersionTemplate("optsweep {{.Version}}\n")
	flags := command.Flags()
	flags.StringVar(&o.accessFile, "access", "", "the worker.access file that 'coordinator serve' wrote")
	flags.BoolVar(&o.waitForAccess, "wait-for-access", false, "wait for that file if it does not exist yet")
	flags.IntVar(&o.slots, "slots", min(runtime.GOMAXPROCS(0), worker.MaxSlots), "how many tasks to run at once")
	flags.Var(&o.memory, "memory", "what its tasks may take together (default 90% of the machine's, container's or job's)")
	flags.Lookup("memory").DefValue = ""
	flags.StringVar(&o.name, "name", "", "the name in the results' worker column (default HOST-PID)")
	flags.DurationVar(&o.idleExit, "idle-exit", 0, "leave after having no task for this long")
	flags.DurationVar(&o.lifetime, "lifetime", 0, "be gone by then, and take no task that is known to last longer")
	flags.DurationVar(&o.drainTimeout, "drain-timeout", 20*time.Second, "how long running tasks may go on after SIGTERM")
	flags.StringVar(&o.probes, "probes", "", probe.FlagUsage+" (`HOST:PORT`)")
	o.programs.AddFlag(flags)
	o.log.AddFlag(flags)
	cobra.CheckErr(command.MarkFlagRequired("access"))
	usage.Explain(command)
	if err := command.Execute(); err != nil {
		fmt.Fprintln(os.Stderr, "worker:", display.CleanLines(err.Error()))
		if !began {
			fmt.Fprint(os.Stderr, usage.Reminder(command))
		}
		os.Exit(exitStatus)
	}
}

func (o *options) readAccess() (access.Access, error) {
	return access.Read(o.accessFile, access.Worker)
}

func (o *options) check() error {
	if o.slots < 1 || o.slots > worker.MaxSlots {
		return fmt.Errorf("--slots %d: want 1 to %d", o.slots, worker.MaxSlots)
	}
	if min(o.idleExit, o.lifetime, o.drainTimeout) < 0 {
		return errors.New("--idle-exit, --lifetime and --drain-timeout cannot be negative")
	}
	if _, err := access.ParseAddress(o.probes); err != nil && o.probes != "" {
		return fmt.Errorf("--probes: %w", err)
	}
	_, err := o.readAccess()
	switch absent := errors.Is(err, fs.ErrNotExist); {
	case absent && o.waitForAccess:
		err = nil
	case absent:
		err = fmt.Errorf("%w; if the server has yet to start, add --wait-for-access", err)
	}
	return cmp.Or(err, vec.EnvError())
}

func (o *options) run() error {
	host, _ := os.Hostname()
	name := cmp.Or(o.name, fmt.Sprint(cmp.Or(host, "worker"), "-", os.Getpid()))
	config := worker.Solving(strings.ToValidUTF8(name, "?"), o.slots, minimize.DefaultMemoryLimit, o.programs...)
	config.Access, config.Log, config.IdleExit = o.readAccess, o.log.Logger(os.Stderr), o.idleExit
	config.Memory = cmp.Or(int64(o.memory), availableMemory(os.Getenv))
	heap.ForWorker(config.Memory)
	limitGarbage(config.Memory)
	config.Connected = new(atomic.Bool)
	stopProbes, err := probe.Start(o.probes, func() bool { return true }, config.Connected.Load, config.Log)
	if err != nil {
		return fmt.Errorf("--probes: %w", err)
	}
	began := firstStart()
	ctx, stop := o.untilStopped(&config, began)
	defer stop()
	err = worker.Run(ctx, config)
	stopProbes()
	if !errors.Is(err, worker.ErrStuck) {
		return err
	}
	config.Log.Info("starting afresh")
	return fmt.Errorf("%w: %w", err, restart(began))
}
