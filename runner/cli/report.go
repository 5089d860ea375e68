package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/output/answer"
	"github.com/optsweep/optsweep/internal/output/publish"
	"github.com/optsweep/optsweep/internal/output/style"
	"github.com/optsweep/optsweep/internal/source"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
	"github.com/optsweep/optsweep/runner/internal/replay"
)

func init() { subcommands = append(subcommands, newReport) }

func newReport() *cobra.Command {
	var job publish.Job
	var part, accessFile, styleFile string
	command := &cobra.Command{
		Use:   "report SOURCE... | --access FILE",
		Short: "Turn results into a verdict, a page, and figures and tables for papers",
		Long: `Compare the solvers in one or more sources, and say how far the ranking can be trusted.
A SOURCE is a run's folder, results as CSV or JSON Lines, a file of perprof-py, or another tool's
table, with a row for each run or with a column for each solver. --access adds a server's sweep, as
far as it has come, as the last source.

The output directory gets report.html, figures (SVG, PDF, PNG, pgfplots, CSV), tables (LaTeX,
Markdown), the results as CSV and JSON Lines, and files for perprof-py.`,
		Example: `  coordinator report optsweep-results/sweep            # into optsweep-results/sweep/report
  coordinator report study --rank-by iterations --solver lbfgs --solver cg --out paper
  coordinator report study --reference mine --gradient 1e-4 --n 1000.. --style journal.yaml
  coordinator report before after --label old --label new
  coordinator report scipy.csv --column problem=test,f_evals=calls --success 0`,
		Args: func(command *cobra.Command, args []string) error {
			if sourceServer(accessFile, args) != "" {
				return nil
			}
			return cobra.MinimumNArgs(1)(command, args)
		},
		RunE: func(command *cobra.Command, args []string) error {
			if accessFile = sourceServer(accessFile, args); accessFile != "" {
				server, err := openServer(command.Context(), accessFile)
				if err != nil {
					return err
				}
				defer server.client.Close()
				args, job.Source.Servers = append(args, accessFile), map[string]source.Archive{accessFile: server}
			}
			job.Source.Paths = args
			job.CompleteAnswers = func(answers []answer.Answer, sweeps []*pb.Sweep) {
				replay.Finder{Brief: true}.Complete(command.Context(), answers, sweeps)
			}
			if !command.Flags().Changed("out") {
				job.Dir = "optsweep-report"
				if info, err := os.Stat(args[0]); len(args) == 1 && err == nil && info.IsDir() {
					job.Dir = filepath.Join(args[0], "report")
				}
			}
			if err := errors.Join(checkDirectory("out", job.Dir), checkReportFlags(command, &job), readStyle(styleFile, &job.Figures.Style)); err != nil {
				return err
			}
			if part != "" {
				return printReport(command, job, part)
			}
			found, err := job.Run()
			printNotes(command, "", found.Notes)
			if errors.As(err, &source.Mistake{}) {
				return badInput(err)
			} else if err != nil {
				return err
			}
			command.PrintErrf("Report: %s, with figures and tables beside it\n\n", display.Clean(filepath.Join(job.Dir, output.PageFile)))
			return writeFindings(command.OutOrStdout(), job.SplitBy, found)
		},
	}
	flags, from := command.Flags(), &job.Source
	flags.SortFlags = false
	flags.StringVar(&job.Dir, "out", "", "the output `directory` (default SOURCE/report for one folder, or else optsweep-report)")
	sourceAccessFlag(command, &accessFile)
	flags.StringVar(&job.Measure, "rank-by", "", "the `column` or counter to rank by, or a sum such as 'f_evals + 3*g_evals' (default evaluations, or the first that all solvers have)")
	solvedByFlag(command, &job.SolvedBy)
	flags.Float64Var(&job.Gradient, "gradient", 0, "rank as if the runs had stopped at this looser `norm` of the gradient")
	flags.StringVar(&job.Reference, "reference", "", "make the verdict about the solver with this `label`")
	flags.StringVar(&job.SplitBy, "split-by", "", "also report on each value of this `parameter`, in a folder of its own")
	flags.BoolVar(&job.IgnoreFamilies, "ignore-families", false, "count near-copies of a problem as independent evidence")
	flags.StringArrayVar(&from.Solvers, "solver", nil, "compare only the solver with this `label`, or a pattern such as 'cg*'; may be repeated")
	selectionFlags(command, &from.Selection)
	flags.Float64SliceVar(&job.Tolerances, "tolerance", []float64{1e-3, 1e-7}, "the `tolerances` of the data profiles; the greatest is that of --solved-by value")
	flags.Lookup("tolerance").DefValue = "1e-3,1e-7"
	flags.StringVar(&styleFile, "style", "", "a YAML `file` with the figures' width, type, labels and lines")
	flags.StringArrayVar(&job.Curves, "curves", nil, "draw the convergence on the problem with this `name` or pattern; may be repeated")
	flags.Float64Var(&job.Figures.MaxRatio, "max-ratio", 0, "end the performance profile's axis at this `ratio`")
	flags.BoolVar(&job.Figures.NoBands, "no-bands", false, "draw the figures without confidence bands")
	flags.Uint32Var(&job.Seed, "seed", 0, "the `number` behind the bands' resampling")
	flags.StringArrayVar(&from.Labels, "label", nil, "a `name` to put before a source's solvers; give one for each source")
	flags.StringVar(&from.Sweep, "sweep", "", "the `id` of a sweep in the folder or on the server (default the latest)")
	flags.StringToStringVar(&from.Columns, "column", nil, "what a table's column holds, as `name=heading`, such as problem=instance")
	flags.Lookup("column").DefValue = ""
	flags.StringArrayVar(&from.Success, "success", nil, "a `status` that means converged in another tool's table; may be repeated")
	flags.BoolVar(&from.Wide, "wide", false, "read a table as having a column for each solver, whatever its headings")
	choiceFlag(command, &part, "print", "write no files, and print one part: "+strings.Join(publish.Parts, ", "), publish.Parts)
	completeFlag(command, "rank-by", output.Measures()...)
	cobra.CheckErr(command.MarkFlagDirname("out"))
	return command
}

// writeFindings prints the ranking of each part, and last that of the whole.
func writeFindings(w io.Writer, parameter string, found publish.Findings) error {
	for _, part := range found.Parts {
		fmt.Fprintf(w, "With %s:\n\n", display.Clean(parameter+"="+part.Value))
		if err := output.WriteRanking(w, part.Comparison); err != nil {
			return err
		}
		fmt.Fprintln(w)
	}
	if len(found.Parts) > 0 {
		fmt.Fprint(w, "All together:\n\n")
	}
	return output.WriteRanking(w, found.Comparison)
}

// solvedByFlag adds --solved-by.
func solvedByFlag(command *cobra.Command, rule *report.Rule) {
	usage := "when a run has solved its instance: " + strings.Join(report.Rules(), ", ") + " (default best, or value if no solver uses derivatives)"
	choiceFlag(command, (*string)(rule), "solved-by", usage, report.Rules())
}

func printReport(command *cobra.Command, job publish.Job, part string) error {
	notes, err := job.Print(command.OutOrStdout(), part)
	printNotes(command, "", notes)
	if errors.As(err, &source.Mistake{}) {
		return badInput(err)
	}
	return err
}

func checkReportFlags(command *cobra.Command, job *publish.Job) error {
	for _, tolerance := range job.Tolerances {
		if !(tolerance > 0 && tolerance < 1) {
			return badInput(fmt.Errorf("--tolerance %g: want a number between 0 and 1, such as 1e-3", tolerance))
		}
	}
	slices.SortFunc(job.Tolerances, func(a, b float64) int { return cmp.Compare(b, a) })
	job.Tolerances = slices.Compact(job.Tolerances)
	if bound := job.Gradient; command.Flags().Changed("gradient") && (!(bound > 0) || math.IsInf(bound, 1)) {
		return badInput(fmt.Errorf("--gradient %g: want a number above 0, such as 1e-4", bound))
	}
	if ratio := job.Figures.MaxRatio; command.Flags().Changed("max-ratio") && (!(ratio > 1) || math.IsInf(ratio, 1)) {
		return badInput(fmt.Errorf("--max-ratio %g: want a number above 1", ratio))
	}
	return nil
}

// readStyle leaves the sheet as it is if there is no path.
func readStyle(path string, sheet *style.Sheet) error {
	if path == "" {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return badInput(fmt.Errorf("--style: %w", err))
	}
	defer file.Close()
	*sheet, err = style.Read(path, file)
	return badInput(err)
}
