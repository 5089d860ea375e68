// Package local runs one sweep on this machine: a coordinator, its worker processes and a client, joined by
// a private socket.
package local

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/atomicfile"
	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/output/answer"
	"github.com/optsweep/optsweep/internal/output/page"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
	"github.com/optsweep/optsweep/runner/client"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/console"
	"github.com/optsweep/optsweep/runner/internal/coordinator"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/program"
	"github.com/optsweep/optsweep/runner/internal/progress"
	"github.com/optsweep/optsweep/runner/internal/replay"
	"github.com/optsweep/optsweep/runner/internal/web"
	"github.com/optsweep/optsweep/store"
)

// Job describes a run.
type Job struct {
	Plan   *plan.Plan
	Dir    string
	Fresh  bool
	RankBy output.Measure
	// SolvedBy may be empty, as in report.Options.
	SolvedBy report.Rule
	Lease    time.Duration
	// Programs holds the commands that the sweep's solvers and problems may start.
	Programs []program.Command
	// HTTP is the address of the live page, if there is to be one.
	HTTP string
	// JSON has the progress and then the sweep's id printed for another program, in place of the ranking.
	JSON bool
	// WorkerCommand starts each of the Workers, as launch.NewPool describes. Without it they are goroutines.
	WorkerCommand  []string
	Workers        int
	Stdout, Stderr io.Writer
}

// Run finishes what the directory lacks of the sweep, writes the results and the report there, and prints the ranking.
// If ctx ends first, it writes the results there are and returns an error.
func (j Job) Run(ctx context.Context) (*pb.SweepInfo, error) {
	began := time.Now()
	endpoint, err := access.ListenPrivate()
	if err != nil {
		return nil, err
	}
	defer endpoint.Client.RemoveSocket()
	defer endpoint.Listener.Close()
	// The workers come first, since they take longer to start than all the rest.
	workers := j.startWorkers(ctx, endpoint.Worker)
	defer workers.stop()
	s, err := store.Open(j.Dir)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	submitted, computeErr := j.compute(ctx, s, endpoint, workers)
	if submitted == nil {
		if ctx.Err() != nil {
			return nil, errors.New("interrupted before the sweep began")
		}
		return nil, computeErr
	}
	info, err := s.Sweep(submitted.Id)
	if err != nil {
		return nil, err
	}
	j.setAsideStaleReport(s, info)
	var troubles console.Troubles
	comparison, answers, err := j.writeFiles(ctx, s, info, &troubles)
	if err != nil {
		return nil, errors.Join(computeErr, fmt.Errorf("the results are safe in the store, but %w", err))
	}
	fmt.Fprintf(j.Stderr, "%s, in %s\nResults: %s\nReport:  %s\n", console.Summary(submitted, info), display.Duration(time.Since(began)),
		display.Clean(filepath.Join(j.Dir, output.CSVFile)), display.Clean(filepath.Join(j.Dir, output.PageFile)))
	switch {
	case info.State == pb.SweepState_SWEEP_STATE_FINISHED:
		fmt.Fprintln(j.Stderr)
		defer troubles.Write(j.Stderr) // last, where it is seen
		if j.JSON {
			return info, json.NewEncoder(j.Stdout).Encode(map[string]string{"sweep": info.Id})
		}
		return info, j.writeFindings(comparison, answers)
	case ctx.Err() != nil:
		return nil, errors.New("interrupted; the same command finishes the rest")
	}
	return nil, computeErr
}

// compute returns when the sweep has finished or cannot go on, and the workers have been told to end. It describes
// the sweep as it was when submitted, unless that failed.
func (j Job) compute(ctx context.Context, s *store.Store, endpoint access.Endpoint, workers *workers) (submitted *pb.SweepInfo, err error) {
	conn, err := endpoint.Client.Dial()
	if err != nil {
		return nil, err
	}
	c := client.New(conn)
	defer c.Close()
	var site *web.Site
	if j.HTTP != "" {
		if site, err = web.Listen(j.HTTP, web.Options{}); err != nil {
			return nil, err
		}
		fmt.Fprintln(j.Stderr, "Live page:", site.URL())
	}
	bar := j.newBar()
	defer bar.Close()

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	parts, ctx := errgroup.WithContext(ctx)
	parts.Go(func() error { return workers.failure(ctx) })
	parts.Go(func() error {
		defer workers.cancel()
		return coordinator.Serve(ctx, coordinator.Config{
			Store: s, Endpoint: endpoint, Lease: j.Lease, Supervisor: workers.supervisor,
			Log: slog.New(slog.NewTextHandler(bar, &slog.HandlerOptions{Level: slog.LevelWarn})),
		})
	})
	if site != nil {
		parts.Go(func() error { return site.Serve(ctx, page.Live(c, plan.SolverLabels)) })
	}

	sweep := j.Plan.Sweep()
	// An interrupted run is continued only if it had the same programs.
	if hash := program.ScriptsHash(j.Programs); hash != nil {
		sweep = proto.CloneOf(sweep)
		sweep.ScriptsHash = hash
	}
	submitted, err = c.Submit(ctx, &pb.SubmitRequest{Sweep: sweep, Fresh: j.Fresh, Resume: true})
	if err == nil {
		_, err = console.Follow(ctx, c, submitted, bar, pb.RowContent_ROW_CONTENT_NONE, nil)
	}
	stop()
	return submitted, cmp.Or(parts.Wait(), err) // a part's failure is the cause of the client's
}

func (j Job) newBar() *progress.Bar {
	if j.JSON {
		return progress.NewJSON(j.Stdout, j.Stderr, int64(j.Plan.Len()))
	}
	return progress.New(j.Stderr, int64(j.Plan.Len()))
}

// writeFiles writes the table and the page, in one pass over the store, which it closes to make room for the analysis.
func (j Job) writeFiles(ctx context.Context, s *store.Store, info *pb.SweepInfo, troubles *console.Troubles) (*report.Comparison, []answer.Answer, error) {
	write := func(name string, fill func(io.Writer) error) error {
		path := filepath.Join(j.Dir, name)
		if err := atomicfile.Write(path, 0o666, fill); err != nil {
			return fmt.Errorf("%s cannot be written: %w", path, err)
		}
		return nil
	}
	// The analysis holds every row, and the collector would let the heap grow to twice that.
	const manyRows, gcPercent = 200_000, 40
	if info.DoneRows > manyRows && os.Getenv("GOGC") == "" {
		defer debug.SetGCPercent(debug.SetGCPercent(gcPercent))
	}
	ranking := output.NewRanking(j.Plan.Solvers(), j.RankBy)
	ranking.Results.Expect(j.Plan.Solvers()...) // an interrupted run may have no row of some
	ranking.SolvedBy = j.SolvedBy
	for row, err := range s.Results(&pb.ResultsRequest{Id: info.Id, Content: pb.RowContent_ROW_CONTENT_FULL}) {
		if err != nil {
			return nil, nil, err
		}
		ranking.Add(row)
		troubles.Add(row)
	}
	if err := s.Close(); err != nil {
		return nil, nil, err
	}
	comparison, err := ranking.Compare(j.Stderr)
	if err != nil {
		return nil, nil, err
	}
	troubles.OmitSuccessful(comparison)
	if err := write(output.CSVFile, func(w io.Writer) error { return output.WriteCSV(w, comparison, nil) }); err != nil {
		return nil, nil, err
	}
	var answers []answer.Answer
	if ranking.Results.NumAnswers() <= answer.InPage {
		answers = slices.DeleteFunc(answer.Of(&ranking.Results), func(a answer.Answer) bool { return a.Best == nil })
		replay.Finder{Brief: true}.CompleteFromPlans(ctx, answers, j.Plan)
	}
	return comparison, answers, write(output.PageFile, func(w io.Writer) error {
		return page.WriteReport(w, page.Report{
			Title: j.Plan.Sweep().GetName(), Results: &ranking.Results, Options: report.Options{Measure: comparison.Measure.Name},
			Comparison: comparison, Sweeps: []*pb.Sweep{j.Plan.Sweep()}, Missing: info.TotalRows - info.DoneRows, Answers: answers,
		})
	})
}

// writeFindings prints the ranking, and after it the answers of a few problems. They go to standard error, since
// scripts read the ranking alone from standard output.
func (j Job) writeFindings(comparison *report.Comparison, answers []answer.Answer) error {
	if err := output.WriteRanking(j.Stdout, comparison); err != nil || len(answers) == 0 || len(answers) > answer.InTerminal {
		return err
	}
	fmt.Fprintln(j.Stderr)
	return answer.WriteBriefly(j.Stderr, answers)
}
