package cli

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/kernels/accel"
	"github.com/optsweep/optsweep/runner/internal/accelerate"
)

func init() { subcommands = append(subcommands, newAccelerate) }

type accelerateFlags struct {
	method  string
	input   accelerate.Input
	options accelerate.Options
	whole   bool
	format  output.Format
}

func newAccelerate() *cobra.Command {
	f := accelerateFlags{method: "epsilon", options: accelerate.Options{Form: "cordellier", Norm: "euclidean"}}
	var names []string
	var methods strings.Builder
	for _, method := range accelerate.Methods {
		names = append(names, method.Name)
		fmt.Fprintf(&methods, "  %-16s%s\n", method.Name, method.Summary)
	}
	command := &cobra.Command{
		Use:   "accelerate FILE",
		Short: "Estimate the limit of a sequence",
		Long: `Estimate the limit of a sequence from its first terms. FILE, or standard input for "-", has one
term a line: a number, or the components of a vector.

Methods:
` + methods.String() + `
A run computes at most ` + display.Count(accel.MaxEntries) + ` entries: 6,324 terms for euler, richardson and epsilon.`,
		Example: `  coordinator accelerate sums.txt --method aitken --table
  coordinator accelerate areas.csv --method richardson --auxiliary-column h2
  coordinator accelerate iterates.csv --method vector-epsilon
  ./my-series | coordinator accelerate -`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.run,
	}
	flags := command.Flags()
	flags.SortFlags = false
	choiceFlag(command, &f.method, "method", "one of the methods above", names)
	flags.StringArrayVar(&f.input.Columns, "column", nil, "a `column` to use, by name or number; may be repeated (default all)")
	flags.BoolVar(&f.whole, "table", false, "print every entry before the estimate")
	formatFlag(command, &f.format)
	flags.IntVar(&f.options.Order, "order", 1, "the order `k` of holder and cesaro")
	flags.Float64Var(&f.options.Q, "q", 1, "the parameter of euler")
	flags.StringVar(&f.input.Matrix, "matrix", "", "the `file` of toeplitz's weights, a lower triangle")
	flags.StringVar(&f.input.Auxiliary, "auxiliary", "", "the `file` of x for richardson and epsilon-gen1 and 2")
	flags.StringVar(&f.input.AuxiliaryColumn, "auxiliary-column", "", "the `column` of x, in that file or else in FILE")
	choiceFlag(command, &f.options.Form, "form", "aitken's form: cordellier, difference, wynn", slices.Sorted(maps.Keys(accelerate.Forms)))
	choiceFlag(command, &f.options.Norm, "norm", "normed-epsilon's norm: euclidean, max, sum", slices.Sorted(maps.Keys(accelerate.Norms)))
	return command
}

func (f *accelerateFlags) run(command *cobra.Command, args []string) error {
	method := accelerate.Methods[slices.IndexFunc(accelerate.Methods, func(m accelerate.Method) bool { return m.Name == f.method })]
	for _, flag := range []string{"order", "q", "matrix", "auxiliary", "auxiliary-column", "form", "norm"} {
		if command.Flags().Changed(flag) && strings.TrimSuffix(flag, "-column") != method.Takes {
			return badInput(fmt.Errorf("--%s means nothing to the method %s", flag, method.Name))
		}
	}
	f.input.Stdin = command.InOrStdin()
	if len(args) > 0 {
		f.input.File = args[0]
	}
	columns, err := f.input.Read(method, &f.options)
	if err != nil {
		return badInput(err)
	}
	result, err := method.Apply(columns, f.options)
	if err != nil {
		return badInput(fmt.Errorf("%s: %w", method.Name, err))
	}
	if f.options.Matrix != nil {
		if err := accelerate.WriteConditions(command.ErrOrStderr(), f.options.Matrix); err != nil {
			return err
		}
	}
	if err := result.Write(command.OutOrStdout(), f.format, f.whole); err != nil {
		return err
	}
	command.PrintErr(result.Note())
	return nil
}
