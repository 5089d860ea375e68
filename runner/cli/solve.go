package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/output/figure"
	"github.com/optsweep/optsweep/internal/output/publish"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/execute"
	"github.com/optsweep/optsweep/runner/internal/listing"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/sweepfile"
	"github.com/optsweep/optsweep/runner/internal/task"
)

func init() { subcommands = append(subcommands, newSolve) }

type solveFlags struct {
	request       sweepfile.Flags
	everyIterate  bool
	noDiagnostics bool
	plot          string
	format        output.Format
	again         rowFlags
}

func newSolve() *cobra.Command {
	f := &solveFlags{request: sweepfile.Flags{Stop: map[string]*string{}}}
	command := &cobra.Command{
		Use:   "solve PROBLEM | --from SOURCE --row K",
		Short: "Solve one problem, with the trace and diagnostics",
		Long: `Run one solver on one problem, and show its iterates, how it ended, and what the point is.
With --solver repeated, each runs in turn, and --plot draws them together.
PROBLEM is a name from the catalogue, a formula, a Matrix Market file (.mtx) for x·Ax/2 - b·x,
a SIF file (.SIF), or cutest:NAME for a problem of the collection that MASTSIF names.
The numbers are the same, bit for bit, as a sweep gives for that task.`,
		Example: `  coordinator solve rosenbrock --solver bfgs --plot path.svg
  coordinator solve tridia --n 1000 --solver cg --option beta=pr+ --option line_search=wolfe
  coordinator solve wood --solver '{method: bfgs, line_search: {rule: armijo, c1: 0.1}}'
  coordinator solve '(x[1]-3)^2 + x[1]*x[2] + x[2]^4' --start 0,1
  coordinator solve 'x[1] + x[2]' --subject-to 'x[1]^2 + x[2]^2 = 2' --start 1,0
  coordinator solve 'sum(i=1..rows, (y[i] - x[1]*exp(-x[2]*t[i]))^2)' --data decay.csv --start 1
  coordinator solve --from optsweep-results/sweep --row 17 --trace`,
		Args: func(command *cobra.Command, args []string) error {
			if command.Flags().Changed("from") || command.Flags().Changed("row") && len(args) == 0 {
				return cobra.NoArgs(command, args)
			}
			return cobra.ExactArgs(1)(command, args)
		},
		ValidArgsFunction: completeArgument(listing.ProblemNames),
		RunE:              f.run,
	}
	flags, r := command.Flags(), &f.request
	flags.SortFlags = false
	flags.StringVar(&r.N, "n", "", "the `number` of variables (default: the usual size, or the greatest index of x)")
	flags.StringVar(&r.Start, "start", "", "the `point`: values to repeat, a formula in i and n, or a map like {scale: 10}")
	flags.StringVar(&r.Lower, "lower", "", "the lower `bounds`, written like --start; -inf leaves a variable free")
	flags.StringVar(&r.Upper, "upper", "", "the upper `bounds`, likewise")
	flags.BoolVar(&r.Maximize, "maximize", false, "maximise the formula")
	flags.BoolVar(&r.Residuals, "residuals", false, "the formula is a family 'for i=1..rows: ...', whose squares are summed")
	command.MarkFlagsMutuallyExclusive("maximize", "residuals")
	flags.StringArrayVar(&r.SubjectTo, "subject-to", nil, "an equality or inequality as a `constraint`, or a family 'for i=1..n-1: ...'; may be repeated")
	flags.StringVar(&r.Data, "data", "", "a `file` whose columns become arrays, or a map like {t: [1, 2]}")
	flags.StringVar(&r.Columns, "columns", "", "`names` for that file's columns, in order, or a map like {t: x}")
	flags.StringVar(&r.Missing, "missing", "", "the `rule` for rows with gaps: skip, or refuse (the default)")
	flags.StringArrayVar(&r.Parameters, "parameter", nil, "a parameter of a formula or a SIF file, as `name=value`; may be repeated")
	flags.StringVar(&r.RHS, "rhs", "", "the `file` of b, for a matrix (default A·1)")
	flags.StringVar(&r.Optimum, "optimum", "", "the least `value`, if you know it")
	flags.StringVar(&r.Minimizer, "minimizer", "", "the `point` where it is taken, if you know it")
	flags.StringArrayVar(&r.Solvers, "solver", nil, "a `method`, or a map as in a sweep file; may be repeated (default: one that suits the problem)")
	flags.StringArrayVar(&r.Options, "option", nil, "an option of the method, as `name=value`; may be repeated")
	for _, rule := range [][2]string{
		{"gradient", "converge at this `norm` of the gradient (default 1e-6)"},
		{"gradient_max", "converge when the gradient's largest component has this `size`"},
		{"relative_gradient", "converge at this `share` of the start's gradient"},
		{"step", "converge when a step is within this `length`"},
		{"f_change", "converge when f changes by at most this `amount`"},
		{"relative_f_change", "converge when f changes by at most this `share` of itself"},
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
	flags.StringVar(&f.plot, "plot", "", "draw convergence, and for n = 2 the path, in this `file`: .svg, .pdf, .png, .tex or .csv")
	command.MarkFlagsMutuallyExclusive("plot", "no-diagnostics")
	formatFlag(command, &f.format)
	f.again.limit.AddFlag(flags)
	f.again.add(command)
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
	method := "lbfgs"
	if solvers := f.request.Solvers; len(solvers) > 0 {
		method = solvers[len(solvers)-1]
	} else if suited, err := f.request.DefaultMethod(); err == nil {
		method = suited
	}
	return listing.CompleteOption(method, typed), directive
}

func (f *solveFlags) run(command *cobra.Command, args []string) error {
	if err := f.again.check(command, args); err != nil {
		return err
	}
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
	p, rows, err := f.findRows(command, args)
	if err != nil {
		return err
	}
	if err := f.print(command.OutOrStdout(), rows); err != nil || !plotted {
		return err
	}
	return f.draw(command, p, rows)
}

// findRows runs the row that --from names, or else the problem that the arguments state.
func (f *solveFlags) findRows(command *cobra.Command, args []string) (*plan.Plan, []*optsweepv1.Row, error) {
	if len(args) == 0 {
		p, row, err := f.again.solve(command, f.request.Record)
		return p, []*optsweepv1.Row{row}, err
	}
	f.request.Problem = args[0]
	file, err := f.request.Read()
	if err == nil {
		err = file.Plan.CheckLocal(file.Commands)
	}
	if err != nil {
		return nil, nil, badInput(err)
	}
	printNotes(command, "", file.Notes)
	rows, err := f.solve(command, file)
	return file.Plan, rows, err
}

// solve runs each solver in this process.
func (f *solveFlags) solve(command *cobra.Command, file *sweepfile.File) ([]*optsweepv1.Row, error) {
	executor := execute.New(execute.Config{Worker: "solve", MemoryLimit: int64(f.again.limit), Programs: file.Commands, ProgramOutput: command.ErrOrStderr()})
	defer executor.Close()
	var rows []*optsweepv1.Row
	for i := range file.Plan.Len() {
		row, t := file.Plan.Row(i), file.Plan.Task(i)
		row.Result = executor.Run(command.Context(), t, file.Plan.Problem(t.GetProblemId()))
		if row.Result.GetStatus() == optsweepv1.Status_STATUS_ERROR {
			return nil, errors.New(row.Result.GetMessage())
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func (f *solveFlags) print(out io.Writer, rows []*optsweepv1.Row) error {
	if f.format != output.Table {
		w := output.NewWriter(out, f.format)
		for _, row := range rows {
			if err := w.Write(row); err != nil {
				return err
			}
		}
		return w.Flush()
	}
	for i, row := range rows {
		if i > 0 {
			fmt.Fprintln(out)
		}
		if err := output.WriteRun(out, row, f.everyIterate); err != nil {
			return err
		}
	}
	return nil
}

func (f *solveFlags) draw(command *cobra.Command, p *plan.Plan, rows []*optsweepv1.Row) error {
	var plane problem.Problem
	if t := p.Task(int(rows[0].Index)); t.GetN() == 2 && p.Problem(t.GetProblemId()).GetProgram() == "" {
		definition, err := task.Runnable(p.Problem(t.GetProblemId()))
		if err == nil {
			plane, err = definition.Build(2)
		}
		if err != nil {
			return err
		}
	}
	err := publish.Plot(f.plot, rows, plane)
	if errors.Is(err, figure.ErrNoIterates) {
		command.PrintErrln("Note: there is no plot, since", err)
		return nil
	}
	return err
}
