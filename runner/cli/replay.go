package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/source"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/replay"
	"github.com/optsweep/optsweep/runner/internal/worker"
	"github.com/optsweep/optsweep/store"
)

// replayFlags say what may be used to compute a stored row again.
type replayFlags struct {
	commands string
	programs worker.Programs
	limit    worker.MemoryLimit
}

func (f *replayFlags) add(command *cobra.Command) {
	command.Flags().StringVar(&f.commands, "commands", "", "the sweep `file` whose commands may be started, to compute a row again")
	f.programs.AddFlag(command.Flags())
}

func (f *replayFlags) config(command *cobra.Command) (replay.Config, error) {
	config := replay.Config{Programs: f.programs, ProgramOutput: command.ErrOrStderr(), MemoryLimit: int64(f.limit)}
	if f.commands != "" {
		file, err := readSweep(command.InOrStdin(), f.commands)
		if err != nil {
			return config, badInput(err)
		}
		config.Programs = slices.Concat(config.Programs, file.Commands)
	}
	return config, nil
}

// rowFlags name one row of a sweep.
type rowFlags struct {
	replayFlags
	from, sweep string
	row         int
	fromServer  bool
}

func (f *rowFlags) add(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.from, "from", "", "in place of PROBLEM, run one row of this `source` again: a run's folder, or a client.access file (default $"+accessVariable+")")
	flags.IntVar(&f.row, "row", 0, "that row's `index`, from 0 in the order of results.csv")
	flags.StringVar(&f.sweep, "sweep", "", "the `id` of its sweep (default the latest)")
	f.replayFlags.add(command)
}

// check refuses the flags that state a task beside --from, and those that serve --from without it. Where args name no
// problem, it settles the source.
func (f *rowFlags) check(command *cobra.Command, args []string) (err error) {
	replays := len(args) == 0
	if replays {
		if err := f.chooseSource(command); err != nil {
			return badInput(err)
		}
	}
	own, shared := []string{"from", "row", "sweep", "commands", "program"}, []string{"trace", "no-diagnostics", "plot", "format", "memory-limit"}
	command.Flags().Visit(func(flag *pflag.Flag) {
		switch isOwn := slices.Contains(own, flag.Name); {
		case isOwn && !replays:
			err = badInput(fmt.Errorf("--%s goes with --from", flag.Name))
		case !isOwn && replays && !slices.Contains(shared, flag.Name):
			err = badInput(fmt.Errorf("--%s cannot go with --from, which runs the row as it was", flag.Name))
		}
	})
	return err
}

func (f *rowFlags) chooseSource(command *cobra.Command) error {
	if !command.Flags().Changed("row") {
		return errors.New("--row is missing: --from runs one row again")
	}
	if command.Flags().Changed("from") {
		f.fromServer = strings.EqualFold(filepath.Ext(f.from), ".access")
		return nil
	}
	f.from, f.fromServer = os.Getenv(accessVariable), true
	if f.from == "" {
		return fmt.Errorf("--from is missing: give a run's folder or a client.access file, or set %s", accessVariable)
	}
	return nil
}

// solve runs the row, and says if it ends otherwise than it did.
func (f *rowFlags) solve(command *cobra.Command, extras []string) (*plan.Plan, *pb.Row, error) {
	config, err := f.config(command)
	if err != nil {
		return nil, nil, err
	}
	p, stored, err := f.read(command)
	if err != nil {
		return nil, nil, err
	}
	ctx, stop := untilInterrupted(command)
	defer stop()
	row, err := config.Row(ctx, p, f.row, stored, extras...)
	switch {
	case errors.Is(err, replay.ErrNoCommand):
		return nil, nil, badInput(fmt.Errorf("row %d: %w", f.row, err))
	case err != nil:
		return nil, nil, err
	case stored != nil && replay.Difference(row, stored) != "":
		command.PrintErrln("Note:", replay.Difference(row, stored))
	}
	return p, row, nil
}

// read returns the sweep's plan, and the row's run if it has one.
func (f *rowFlags) read(command *cobra.Command) (*plan.Plan, *report.Run, error) {
	if f.fromServer {
		server, err := openServer(command.Context(), f.from)
		if err != nil {
			return nil, nil, err
		}
		defer server.client.Close()
		return f.readArchive(server)
	}
	s, err := openDirectory(f.from)
	if errors.Is(err, store.ErrInUse) {
		return nil, nil, fmt.Errorf("%w; let that end, or if it is a server, give its client.access to --from", err)
	} else if err != nil {
		return nil, nil, err
	}
	defer s.Close()
	return f.readArchive(s)
}

func (f *rowFlags) readArchive(archive source.Archive) (*plan.Plan, *report.Run, error) {
	sweeps := archive.Sweeps()
	if f.sweep != "" {
		sweeps = slices.DeleteFunc(slices.Clone(sweeps), func(info *pb.SweepInfo) bool { return info.Id != f.sweep })
	}
	info := source.Latest(sweeps)
	if info == nil {
		return nil, nil, badInput(errors.New(strings.TrimSpace(f.from + " has no sweep " + f.sweep)))
	}
	sweep, err := archive.Definition(info.Id)
	if err != nil {
		return nil, nil, err
	}
	p, err := plan.New(sweep)
	if err != nil {
		return nil, nil, err
	}
	if f.row < 0 || f.row >= p.Len() {
		return nil, nil, badInput(fmt.Errorf("--row %d: the sweep's rows go from 0 to %s", f.row, display.Count(p.Len()-1)))
	}
	labels := p.Row(f.row)
	filter := &pb.RowFilter{Problems: []string{labels.Problem}, Solvers: []string{labels.Solver}, Sizes: []int64{labels.N}}
	for row, err := range archive.Results(&pb.ResultsRequest{Id: info.Id, Filter: filter}) {
		if err != nil {
			return nil, nil, err
		}
		if row.Index == labels.Index && row.Result.GetStatus() != pb.Status_STATUS_ERROR {
			return p, new(report.FromRow(row)), nil
		}
	}
	return p, nil, nil
}
