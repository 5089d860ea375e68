package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/output/figure"
	"github.com/optsweep/optsweep/internal/output/publish"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/execute"
	"github.com/optsweep/optsweep/runner/internal/listing"
	"github.com/optsweep/optsweep/runner/internal/single"
	"github.com/optsweep/optsweep/runner/internal/task"
	"github.com/optsweep/optsweep/runner/internal/worker"
)

func init() { subcommands = append(subcommands, newSolve) }

type solveFlags struct {
	request       single.Request
	everyIterate  bool
	noDiagnostics bool
	plot          string
	format        output.Format
	limit         worker.MemoryLimit
}

func newSolve() *cobra.Command {
	f := &solveFlags{request: single.Request{Stop: map[string]*string{}}}
	command := &cobra.Command{
		Use:   "solve PROBLEM",
		Short: "Run one solver on one problem, with its trace and diagnostics",
		Long: `Run one solver on one problem, and show its iterates, how it ended, and what the point is.
PROBLEM is a name from the catalogue, a formula, or a Matrix Market file (.mtx) for x·Ax/2 - b·x.
The numbers are the same, bit for bit, as a sweep gives for that task.`,
		Example: `  coordinator solve rosenbrock --solver bfgs --plot path.svg
  coordinator solve tridia --n 1000 --solver cg --option beta=pr+ --option line_search=wolfe
  coordinator solve wood --solver '{method: bfgs, line_search: {rule: armijo, c1: 0.1}}'
  coordinator solve '(x[1]-3)^2 + x[1]*x[2] + x[2]^4' --start 0,1
  coordinator solve 'x[1] + x[2]' --subject-to 'x[1]^2 + x[2]^2 = 2' --start 1,0
  coordinator solve 'sum(i=1..rows, (y[i] - x[1]*exp(-x[2]*t[i]))^2)' --data decay.csv --start 1`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeArgument(listing.ProblemNames),
		RunE:              f.run,
	}
	flags, r := command.Flags(), &f.request
	flags.SortFlags = false
	flags.StringVar(&r.N, "n", "", "the `number` of variables (default: the usual size, or the greatest index of x)")
	flags.StringVar(&r.Start, "start", "", "the `point`: values to repeat, a formula in i and n, or a map like {scale: 10}")
	flags.StringArrayVar(&r.SubjectTo, "subject-to", nil, "an `equality`, or a family 'for i=1..n-1: ...'; may be repeated")
	flags.StringVar(&r.Data, "data", "", "a `file` whose columns become arrays, or a map like {t: [1, 2]}")
	flags.StringVar(&r.Columns, "columns", "", "`names` for that file's columns, in order")
	flags.StringVar(&r.RHS, "rhs", "", "the `file` of b, for a matrix (default A·1)")
	flags.StringVar(&r.Optimum, "optimum", "", "the least `value`, if you know it")
	flags.StringVar(&r.Minimizer, "minimizer", "", "the `point` where it is taken, if you know it")
	flags.StringVar(&r.Solver, "solver", "", fmt.Sprintf("a `method`, or a map as in a sweep file (default %s; with constraints %s)",
		single.DefaultSolver, single.DefaultConstrainedSolver))
	flags.StringArrayVar(&r.Options, "option", nil, "an option of the method, as `name=value`; may be repeated")
	for _, rule := range [][2]string{
		{"gradient", "converge at this `norm` of the gradient (default 1e-6)"},
		{"relative_gradient", "converge at this `share` of the start's gradient"},
		{"step", "converge when a step is within this `length`"},
		{"f_change", "converge when f changes by at most this `amount`"},
		{"distance", "converge only within this `length` of the known minimiser"},
		{"iterations", "stop after this `count` of iterations (default 20000)"},
		{"evaluations", "stop after this `count` of evaluations"},
		{"time", "stop after this `duration`, such as 30s"},
	} {
		r.Stop[rule[0]] = flags.String(strings.ReplaceAll(rule[0], "_", "-"), "", rule[1])
	}
	flags.StringVar(&r.Seed, "seed", "", "the `number` behind random starts and directions (default 1)")
	flags.BoolVar(&f.everyIterate, "trace", false, "show every iterate")
	flags.BoolVar(&f.noDiagnostics, "no-diagnostics", false, "leave out the trace and diagnostics, which cost time")
	command.MarkFlagsMutuallyExclusive("trace", "no-diagnostics")
	flags.StringVar(&f.plot, "plot", "", "draw convergence, and for n = 2 the path, in this `file`: .svg, .pdf, .png or .csv")
	command.MarkFlagsMutuallyExclusive("plot", "no-diagnostics")
	formatFlag(command, &f.format)
	f.limit.AddFlag(flags)
	completeFlag(command, "solver", listing.SolverNames()...)
	cobra.CheckErr(command.RegisterFlagCompletionFunc("option", f.completeOption))
	return command
}

func (f *solveFlags) completeOption(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		f.request.Problem = args[0]
	}
	directive := cobra.ShellCompDirectiveNoFileComp
	if !strings.Contains(typed, "=") {
		directive |= cobra.ShellCompDirectiveNoSpace
	}
	return listing.CompleteOption(f.request.Method(), typed), directive
}

func (f *solveFlags) run(command *cobra.Command, args []string) error {
	f.request.Problem = args[0]
	f.request.Record = []string{task.RecordX, task.RecordMultipliers}
	plotted := command.Flags().Changed("plot")
	if plotted {
		if err := publish.CheckPlotPath(f.plot); err != nil {
			return badInput(fmt.Errorf("--plot %q: %w", f.plot, err))
		}
	}
	if plotted || !f.noDiagnostics && f.format != output.CSV {
		f.request.Record = append(f.request.Record, task.RecordTrace, task.RecordDiagnostics)
	}
	file, err := f.request.Plan()
	if err == nil {
		err = file.Plan.CheckLocal(file.Commands)
	}
	if err != nil {
		return badInput(err)
	}
	for _, note := range file.Notes {
		command.PrintErrln("Note:", display.Clean(note))
	}
	row, t := file.Plan.Row(0), file.Plan.Task(0)
	executor := execute.New(execute.Config{Worker: "solve", MemoryLimit: int64(f.limit), Programs: file.Commands, ProgramOutput: command.ErrOrStderr()})
	defer executor.Close()
	row.Result = executor.Run(command.Context(), t, file.Plan.Problem(t.GetProblemId()))
	if row.Result.GetStatus() == optsweepv1.Status_STATUS_ERROR {
		return errors.New(row.Result.GetMessage())
	}
	if err := f.print(command.OutOrStdout(), row); err != nil || !plotted {
		return err
	}
	var plane problem.Problem
	if t.GetN() == 2 {
		definition, err := task.Definition(file.Plan.Problem(t.GetProblemId()))
		if err == nil {
			plane, err = definition.Build(2)
		}
		if err != nil {
			return err
		}
	}
	if err := publish.Plot(f.plot, row, plane); errors.Is(err, figure.ErrNoIterates) {
		command.PrintErrln("Note: there is no plot, since", err)
	} else if err != nil {
		return err
	}
	return nil
}

func (f *solveFlags) print(out io.Writer, row *optsweepv1.Row) error {
	if f.format == output.Table {
		return output.WriteRun(out, row, f.everyIterate)
	}
	w := output.NewWriter(out, f.format)
	if err := w.Write(row); err != nil {
		return err
	}
	return w.Flush()
}
