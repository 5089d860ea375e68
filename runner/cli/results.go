package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/source"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
	"github.com/optsweep/optsweep/runner/client"
	"github.com/optsweep/optsweep/runner/internal/console"
	"github.com/optsweep/optsweep/store"
)

func init() { subcommands = append(subcommands, newResults) }

// resultsCommand prints rows from a server or from a directory.
type resultsCommand struct {
	*cobra.Command
	format   output.Format
	rankBy   string
	solvedBy report.Rule
	filter   *pb.RowFilter
}

func newResults() *cobra.Command {
	r := &resultsCommand{Command: &cobra.Command{
		Use:   "results [ID] --access FILE | DIR [ID]",
		Short: "Print the rows that a sweep has now",
		Long: `Print the rows that a sweep has now, in the sweep's own order, from a server or from the directory of
a run. Without an ID, take the latest sweep. With --rank-by, print the ranking of its solvers instead.
The rows are printed as they are stored. The column solved, which depends on the other rows, is in
results.csv and in what 'coordinator report --print csv' prints.`,
		Example: `  coordinator results --access server/client.access --format csv > results.csv
  coordinator results 3 --access server/client.access --rank-by evaluations
  coordinator results optsweep-results/sweep --solver lbfgs --status error,stalled`,
		Args: func(command *cobra.Command, args []string) error {
			if namesDirectory(command, args) {
				return cobra.MaximumNArgs(2)(command, args)
			}
			return cobra.MaximumNArgs(1)(command, args)
		},
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
	}}
	asClient(r.Command, r.fromServer)
	withServer := r.RunE
	access := r.Flags().Lookup("access")
	delete(access.Annotations, cobra.BashCompOneRequiredFlag) // a directory can take its place
	r.RunE = func(command *cobra.Command, args []string) error {
		if namesDirectory(command, args) {
			return r.fromDirectory(args[0], args[1:])
		}
		if access.Value.String() == "" {
			return badInput(fmt.Errorf("--access is missing: %s\nWithout a server, give the directory of a run: 'coordinator results DIR'", access.Usage))
		}
		return withServer(command, args)
	}
	formatFlag(r.Command, &r.format)
	rankByFlag(r.Command, &r.rankBy, "") // without the flag there is no ranking
	solvedByFlag(r.Command, &r.solvedBy)
	r.filter = filterFlags(r.Command)
	r.MarkFlagsMutuallyExclusive("format", "rank-by")
	r.MarkFlagsMutuallyExclusive("status", "rank-by") // a ranking without the failures would mislead
	return r.Command
}

// namesDirectory reports whether the first argument is a path, and not an id.
func namesDirectory(command *cobra.Command, args []string) bool {
	return len(args) > 0 && !command.Flags().Changed("access") && strings.Trim(args[0], "0123456789") != ""
}

func (r *resultsCommand) fromServer(c *client.Client, args []string) error {
	info, err := chooseSweep(r.Command, c, args)
	if err != nil {
		return err
	}
	return r.print(info,
		func() (*pb.Sweep, error) { return c.Definition(r.Context(), info.Id) },
		func(request *pb.ResultsRequest) console.Rows { return c.Results(r.Context(), request) })
}

func (r *resultsCommand) fromDirectory(dir string, ids []string) error {
	s, err := openDirectory(dir)
	if errors.Is(err, store.ErrInUse) {
		return fmt.Errorf("%w; let that end, or if it is a server, ask it with --access", err)
	} else if err != nil {
		return err
	}
	defer s.Close()
	info := source.Latest(s.Sweeps())
	if len(ids) > 0 {
		if info, err = s.Sweep(ids[0]); err != nil {
			return badInput(err)
		}
	}
	if info == nil {
		return badInput(fmt.Errorf("the store in %s holds no sweep", dir))
	}
	return r.print(info, func() (*pb.Sweep, error) { return s.Definition(info.Id) }, s.Results)
}

// openDirectory opens a store for reading.
func openDirectory(dir string) (*store.Store, error) {
	s, err := store.OpenReadOnly(dir)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, badInput(fmt.Errorf("%s is not the directory of a run or a server: it has no %s", dir, store.FileName))
	}
	return s, err
}

func (r *resultsCommand) print(info *pb.SweepInfo, fetch func() (*pb.Sweep, error), query func(*pb.ResultsRequest) console.Rows) error {
	definition := sync.OnceValues(fetch)
	if err := checkFilter(r.filter, definition); err != nil {
		return err
	}
	if info.State != pb.SweepState_SWEEP_STATE_FINISHED {
		r.PrintErrln(console.Outcome(info))
	}
	request := &pb.ResultsRequest{Id: info.Id, Filter: r.filter, Content: console.Content(r.format)}
	if !r.Flags().Changed("rank-by") {
		if r.solvedBy != "" {
			return badInput(errors.New("--solved-by is for a ranking: give --rank-by too, or for rows with the column solved run 'coordinator report --print csv'"))
		}
		return console.WriteRows(r.OutOrStdout(), query(request), r.format)
	}
	sweep, err := definition()
	if err != nil {
		return err
	}
	by, err := measureFor(r.rankBy, sweep)
	if err != nil {
		return err
	}
	ranking := output.NewRanking(sweep.Solvers, by)
	ranking.SolvedBy, ranking.Only = r.solvedBy, slices.Compact(slices.Sorted(slices.Values(r.filter.Solvers)))
	// Any solver may have found the best f, and the rule value needs the histories.
	request.Filter = &pb.RowFilter{Problems: r.filter.Problems, Sizes: r.filter.Sizes}
	request.Content = pb.RowContent_ROW_CONTENT_FULL
	return console.WriteRanking(r.OutOrStdout(), r.ErrOrStderr(), query(request), ranking)
}
