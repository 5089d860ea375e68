package cli

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
)

// filterFlags adds the flags that choose rows, and returns the filter that they fill.
func filterFlags(command *cobra.Command) *pb.RowFilter {
	filter, flags := &pb.RowFilter{}, command.Flags()
	flags.StringArrayVar(&filter.Problems, "problem", nil, "only the rows of the problem with this `name`; may be repeated")
	flags.StringArrayVar(&filter.Solvers, "solver", nil, "only the rows of the solver with this `label`; may be repeated")
	flags.Var(statusList{&filter.Statuses}, "status", "only the rows with one of these `statuses`, such as error,stalled")
	flags.Int64SliceVar(&filter.Sizes, "n", nil, "only the rows with one of these `sizes`, such as 10,100")
	flags.Lookup("n").DefValue = ""
	completeFlag(command, "status", slices.Sorted(maps.Keys(statusesByName()))...)
	return filter
}

func statusesByName() map[string]pb.Status {
	statuses := map[string]pb.Status{}
	for number := range pb.Status_name {
		if status := pb.Status(number); status != pb.Status_STATUS_UNSPECIFIED {
			statuses[output.StatusName(status)] = status
		}
	}
	return statuses
}

type statusList struct{ chosen *[]pb.Status }

func (l statusList) String() string {
	var names []string
	for _, status := range *l.chosen {
		names = append(names, output.StatusName(status))
	}
	return strings.Join(names, ",")
}

func (statusList) Type() string { return "names" }

func (l statusList) Set(names string) error {
	statuses := statusesByName()
	for name := range strings.SplitSeq(names, ",") {
		if err := display.CheckChoice(name, slices.Sorted(maps.Keys(statuses))); err != nil {
			return err
		}
		*l.chosen = append(*l.chosen, statuses[name])
	}
	return nil
}

// checkFilter refuses a name that a sweep does not have, which would silently match nothing. It fetches the
// definition only if there is a name to check.
func checkFilter(filter *pb.RowFilter, definition func() (*pb.Sweep, error)) error {
	if len(filter.Problems)+len(filter.Solvers) == 0 {
		return nil
	}
	sweep, err := definition()
	if err != nil {
		return err
	}
	var problems []string
	for _, entry := range sweep.Problems {
		problems = append(problems, entry.Name)
	}
	if err := checkNames("problem", filter.Problems, problems); err != nil {
		return err
	}
	return checkNames("solver", filter.Solvers, plan.SolverLabels(sweep))
}

// checkNames passes any name if none is known, as for a sweep that this release cannot plan.
func checkNames(kind string, chosen, known []string) error {
	for _, name := range chosen {
		if len(known) > 0 && !slices.Contains(known, name) {
			return badInput(fmt.Errorf("--%s %q: the sweep has no such %s%s", kind, name, kind, naming.Hint(name, known)))
		}
	}
	return nil
}
