package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/runner/internal/program/adapter"
)

func init() { subcommands = append(subcommands, newAdapter) }

func newAdapter() *cobra.Command {
	var kinds []string
	for _, file := range adapter.Files {
		kinds = append(kinds, file.Kind)
	}
	return &cobra.Command{
		Use:   "adapter KIND",
		Short: "Print a file from which to write a solver or a problem of your own",
		Long: `Print a file from which to write a solver or a problem of your own:

  python          the module optsweep_solver, with which a solver is one function
  c               a whole solver in C, which shows the protocol for any other language
  scipy           the module optsweep_scipy, which runs SciPy's methods
  ipopt           the module optsweep_ipopt, which runs Ipopt
  nlopt           the module optsweep_nlopt, which runs NLopt's algorithms
  python-problem  the module optsweep_problem, with which a problem is one function
  c-problem       a whole problem in C

A program that optsweep starts can import the modules without a copy. Save one to read it,
to change it, or for your editor.`,
		Example: `  coordinator adapter python > optsweep_solver.py
  coordinator adapter c > solver.c && cc -O2 -o solver solver.c -lm
  coordinator solve rosenbrock --solver '{command: ./solver}'
  coordinator solve rosenbrock --solver '{command: python3 -m optsweep_scipy, method: BFGS}'
  coordinator solve hs77 --solver '{command: python3 -m optsweep_ipopt}'`,
		Args: cobra.ExactArgs(1), ValidArgs: kinds,
		RunE: func(command *cobra.Command, args []string) error {
			for _, file := range adapter.Files {
				if strings.EqualFold(file.Kind, args[0]) {
					_, err := command.OutOrStdout().Write(file.Text())
					return err
				}
			}
			return badInput(fmt.Errorf("there is no adapter %q (there are %s)%s", args[0], strings.Join(kinds, ", "), naming.Hint(args[0], kinds)))
		},
	}
}
