package cli

import (
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/sif"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/runner/internal/listing"
)

func init() { subcommands = append(subcommands, newList) }

func newList() *cobra.Command {
	list := &cobra.Command{
		Use:   "list",
		Short: "Show the problems, solvers and line searches",
		Example: `  coordinator list problems             # the whole catalogue
  coordinator list problems mgh         # one set
  coordinator list problems wood        # a problem's formula, start and optimum
  coordinator list problems cutest      # the collection that MASTSIF names; or cutest:NAME, or FILE.SIF
  coordinator list solvers
  coordinator list solvers lbfgs        # a method's formula, options, ranges and defaults
  coordinator list line-searches --options`,
	}
	var withOptions bool
	problems := newListOf("problems [SET | NAME]", "List the catalogue's problems, or describe one",
		listing.Problems, listing.Problem, func() []string { return slices.Concat(problem.Sets(), []string{sif.SetName}, listing.ProblemNames()) })
	solvers := newListOf("solvers [NAME]", "List the methods, or describe one",
		func() string { return listing.Solvers(withOptions) }, listing.Solver, listing.SolverNames)
	searches := newListOf("line-searches [NAME]", "List the step rules, or describe one",
		func() string { return listing.LineSearches(withOptions) }, listing.LineSearch, listing.LineSearchNames)
	for _, command := range []*cobra.Command{solvers, searches} {
		command.Flags().BoolVar(&withOptions, "options", false, "show every option with its range and default")
	}
	solvers.SuggestFor = []string{"method", "methods", "algorithms"}
	problems.SuggestFor = []string{"sets", "functions"}
	list.AddCommand(problems, solvers, searches)
	return list
}

func newListOf(use, short string, all func() string, one func(name string) (string, error), names func() []string) *cobra.Command {
	return &cobra.Command{
		Use:               use,
		Short:             short,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeArgument(names),
		RunE: func(command *cobra.Command, args []string) (err error) {
			var text string
			if len(args) == 0 {
				text = all()
			} else if text, err = one(args[0]); err != nil {
				return badInput(err)
			}
			_, err = io.WriteString(command.OutOrStdout(), text)
			return err
		},
	}
}
