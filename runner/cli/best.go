package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/output/answer"
	"github.com/optsweep/optsweep/internal/output/publish"
	"github.com/optsweep/optsweep/internal/source"
	"github.com/optsweep/optsweep/runner/internal/replay"
)

func init() { subcommands = append(subcommands, newBest) }

type bestFlags struct {
	from       source.Request
	accessFile string
	format     output.Format
	plot       string
	replay     replayFlags
}

func newBest() *cobra.Command {
	f := &bestFlags{}
	command := &cobra.Command{
		Use:   "best SOURCE | --access FILE",
		Short: "Show the best point of each problem, and its distinct minima",
		Long: `Show, for each problem, size and set of parameters: the best feasible f, who found it from which
start, its point by variable name, and the distinct minima with how often each solver reached them.
A problem that is given by residuals also gets standard errors.

SOURCE is a run's folder, or results as JSON Lines or CSV. A point that the folder does not hold is
computed again.`,
		Example: `  coordinator best optsweep-results/fit --plot residuals.pdf
  coordinator best study --problem cluster --format csv > point.csv`,
		Args: func(command *cobra.Command, args []string) error {
			if sourceServer(f.accessFile, args) != "" {
				return cobra.NoArgs(command, args)
			}
			return cobra.ExactArgs(1)(command, args)
		},
		RunE: f.run,
	}
	flags := command.Flags()
	flags.SortFlags = false
	sourceAccessFlag(command, &f.accessFile)
	flags.StringVar(&f.from.Sweep, "sweep", "", "the `id` of a sweep in the folder or on the server (default the latest)")
	selectionFlags(command, &f.from.Selection)
	formatFlag(command, &f.format)
	flags.StringVar(&f.plot, "plot", "", "draw the residuals of one problem in this `file`: .svg, .pdf, .png, .tex or .csv")
	f.replay.add(command)
	f.replay.limit.AddFlag(flags)
	return command
}

func (f *bestFlags) run(command *cobra.Command, args []string) error {
	plotted := command.Flags().Changed("plot")
	if err := publish.CheckPlotPath(f.plot); plotted && err != nil {
		return badInput(fmt.Errorf("--plot %q: %w", f.plot, err))
	}
	config, err := f.replay.config(command)
	if err != nil {
		return err
	}
	merged, err := f.read(command, args)
	if err != nil {
		return err
	}
	answers := answer.Of(&merged.Results)
	if !slices.ContainsFunc(answers, func(a answer.Answer) bool { return a.Best != nil }) {
		return badInput(errors.New("no run has a finite f; the results' columns status and message say why"))
	}
	if plotted && len(answers) > 1 {
		return badInput(fmt.Errorf("--plot draws one problem, and there are %d: choose with --problem, --parameter or --n", len(answers)))
	}
	ctx, stop := untilInterrupted(command)
	defer stop()
	replay.Finder{Config: config}.Complete(ctx, answers, merged.Sweeps)
	if ctx.Err() != nil {
		return errors.New("interrupted")
	}
	if err := answer.Write(command.OutOrStdout(), answers, f.format); err != nil {
		return err
	}
	for _, a := range answers {
		if f.format == output.CSV { // it has no room for them
			printNotes(command, a.Title()+": ", a.Notes)
		}
	}
	if !plotted {
		return nil
	}
	if answers[0].Fit == nil {
		return badInput(errors.New("--plot needs a run's folder, and a problem whose residuals are formulas"))
	}
	return publish.PlotResiduals(f.plot, answers[0].Fit.Residuals)
}

func (f *bestFlags) read(command *cobra.Command, args []string) (*source.Merged, error) {
	f.from.Paths = args
	if f.accessFile = sourceServer(f.accessFile, args); f.accessFile != "" {
		server, err := openServer(command.Context(), f.accessFile)
		if err != nil {
			return nil, err
		}
		defer server.client.Close()
		f.from.Paths, f.from.Servers = []string{f.accessFile}, map[string]source.Archive{f.accessFile: server}
	}
	merged, err := f.from.Read(io.Discard)
	if err != nil {
		return nil, badInput(err)
	}
	printNotes(command, "", merged.Notes)
	return merged, nil
}

func printNotes(command *cobra.Command, subject string, notes []string) {
	for _, note := range notes {
		command.PrintErrln("Note:", display.Clean(subject+note))
	}
}
