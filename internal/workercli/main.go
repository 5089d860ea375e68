// Package workercli is the worker command: flags and wiring only.
package workercli

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/runner/access"
	"github.com/optsweep/optsweep/internal/runner/worker"
	"github.com/optsweep/optsweep/internal/version"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Exit statuses other than 0.
const (
	exitFailure  = 1
	exitBadInput = 2
)

// Main runs the command line of this process, and exits if it fails.
func Main() {
	var (
		accessFile, name string
		slots            int
		limit            worker.MemoryLimit
		exitStatus       = exitBadInput // until the input has passed its checks
	)
	readAccess := func() (access.Access, error) { return access.Read(accessFile, access.Worker) }
	command := &cobra.Command{
		Use:   "worker --access FILE",
		Short: "Run the tasks of a coordinator",
		Long: `Run the tasks of a 'coordinator serve' until interrupted.

If the coordinator goes away, the worker keeps its running tasks and its results, and tries
again until it is back. Ctrl-C hands the unfinished tasks back.`,
		Example: `  worker --access server/worker.access             # one task on each core
  worker --access server/worker.access --slots 1 --memory-limit 32GB`,
		Version: version.String(), Args: cobra.NoArgs, SilenceErrors: true, SilenceUsage: true,
		RunE: func(*cobra.Command, []string) error {
			if slots < 1 || slots > worker.MaxSlots {
				return fmt.Errorf("--slots %d: want 1 to %d", slots, worker.MaxSlots)
			}
			if _, err := readAccess(); err != nil || vec.EnvError() != nil {
				return cmp.Or(err, vec.EnvError())
			}
			exitStatus = exitFailure
			host, _ := os.Hostname()
			name = cmp.Or(name, fmt.Sprint(cmp.Or(host, "worker"), "-", os.Getpid()))
			config := worker.Solving(strings.ToValidUTF8(name, "?"), slots, limit)
			config.Access, config.Log = readAccess, slog.New(slog.NewTextHandler(os.Stderr, nil))
			ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
			defer stop()
			return worker.Run(ctx, config)
		},
	}
	command.SetVersionTemplate("optsweep {{.Version}}\n")
	command.Flags().StringVar(&accessFile, "access", "", "the worker.access file that 'coordinator serve' wrote")
	command.Flags().IntVar(&slots, "slots", runtime.GOMAXPROCS(0), "how many tasks to run at once")
	command.Flags().StringVar(&name, "name", "", "the name in the results' worker column (default HOST-PID)")
	limit.AddFlag(command.Flags())
	cobra.CheckErr(command.MarkFlagRequired("access"))
	if err := command.Execute(); err != nil {
		fmt.Fprintln(os.Stderr, "worker:", display.CleanLines(err.Error()))
		os.Exit(exitStatus)
	}
}
