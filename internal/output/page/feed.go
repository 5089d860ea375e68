package page

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
	"github.com/optsweep/optsweep/runner/client"
)

const (
	// A sweep's results stay in memory while a page asks for them, and for a few sweeps at most.
	feedLifetime = 2 * time.Minute
	mostFeeds    = 4
	// After preparing a running sweep's results, the coordinator rests from it this many times as long.
	restFactor = 4
)

// SolverLabels returns the labels of a sweep's solvers, or none if it cannot tell: they are then learnt from the rows.
type SolverLabels func(*pb.Sweep) []string

// feeds holds the results of the sweeps that are being looked at.
type feeds struct {
	solvers SolverLabels

	mu     sync.Mutex
	recent []*feed // the one last used comes last
}

// feed is a copy of one sweep's results, which each request brings up to date.
type feed struct {
	id     string
	expiry *time.Timer
	// turn holds a token while a request uses the fields below. Unlike a mutex, it can be given up on.
	turn chan struct{}

	definition      *pb.Sweep
	rows, totalRows int64
	running         bool
	results         report.Results
	failures        map[[2]string]*failure // by solver and status
	study           *study
	restUntil       time.Time
}

// failure counts one solver's runs that ended with one status other than converged, and not at the floor.
type failure struct {
	Solver string    `json:"solver"`
	Status string    `json:"status"`
	Runs   int64     `json:"runs"`
	Latest failedRun `json:"latest"`
}

type failedRun struct {
	Problem string `json:"problem"`
	N       int64  `json:"n"`
	Start   string `json:"start"`
	Message string `json:"message"`
}

// use calls read with a feed that has all the rows that the sweep had at the time of the call.
func (all *feeds) use(ctx context.Context, c *client.Client, id string, read func(*feed) error) error {
	info, err := c.Sweep(ctx, id)
	if err != nil {
		return err
	}
	f := all.get(id)
	select {
	case f.turn <- struct{}{}:
		defer func() { <-f.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if err := f.catchUp(ctx, c, info, all.solvers); err != nil {
		return err
	}
	return read(f)
}

func (all *feeds) get(id string) *feed {
	all.mu.Lock()
	defer all.mu.Unlock()
	var f *feed
	if i := slices.IndexFunc(all.recent, func(f *feed) bool { return f.id == id }); i >= 0 {
		f = all.recent[i]
		all.remove(f)
	} else {
		f = &feed{id: id, turn: make(chan struct{}, 1), failures: map[[2]string]*failure{}}
	}
	if len(all.recent) == mostFeeds {
		all.remove(all.recent[0])
	}
	all.recent = append(all.recent, f)
	f.expiry = time.AfterFunc(feedLifetime, func() {
		all.mu.Lock()
		defer all.mu.Unlock()
		all.remove(f)
	})
	return f
}

func (all *feeds) remove(f *feed) {
	f.expiry.Stop()
	all.recent = slices.DeleteFunc(all.recent, func(other *feed) bool { return other == f })
}

func (f *feed) catchUp(ctx context.Context, c *client.Client, info *pb.SweepInfo, solvers SolverLabels) (err error) {
	if f.definition == nil {
		definition, err := c.Definition(ctx, f.id)
		if err != nil {
			return err
		}
		f.results.Expect(solvers(definition)...)
		f.definition = &pb.Sweep{Name: definition.GetName(), Source: definition.GetSource()} // without its data
	}
	f.totalRows, f.running = info.TotalRows, info.State == pb.SweepState_SWEEP_STATE_RUNNING
	if f.rows >= info.DoneRows {
		return nil
	}
	for news, err := range c.Watch(ctx, &pb.WatchRequest{Id: f.id, Offset: f.rows, Content: pb.RowContent_ROW_CONTENT_FULL}) {
		if err != nil {
			return err
		}
		for _, row := range news.Rows {
			if err := f.add(report.FromRow(row)); err != nil {
				return err
			}
		}
		if f.rows >= info.DoneRows {
			break
		}
	}
	return nil
}

func (f *feed) add(run report.Run) error {
	if err := f.results.Add(run); err != nil {
		return err
	}
	f.rows++
	if run.Status != report.Converged && !run.AtFloor {
		key := [2]string{run.Solver, run.Status}
		if f.failures[key] == nil {
			f.failures[key] = &failure{Solver: run.Solver, Status: run.Status}
		}
		f.failures[key].Runs++
		f.failures[key].Latest = failedRun{problemLabel(run.Instance), run.N, startLabel(run.Instance), shorten(run.Message, longestMessage)}
	}
	return nil
}

// listFailures puts errors first, since they are what an operator can mend, and then the commonest.
func (f *feed) listFailures() []failure {
	failures := []failure{}
	for _, one := range f.failures {
		failures = append(failures, *one)
	}
	urgency := map[string]int{"error": 1}
	slices.SortFunc(failures, func(a, b failure) int {
		return cmp.Or(urgency[b.Status]-urgency[a.Status], cmp.Compare(b.Runs, a.Runs), cmp.Compare(a.Solver, b.Solver), cmp.Compare(a.Status, b.Status))
	})
	return failures
}

// latestStudy may be a little behind a running sweep, so that any number of readers cost no more than one.
func (f *feed) latestStudy() (*study, error) {
	began := time.Now()
	if f.study != nil && (f.study.Rows == f.results.Len() || f.running && began.Before(f.restUntil)) {
		return f.study, nil
	}
	s, err := newStudy(Report{Title: f.definition.Name, Results: &f.results, Sweeps: []*pb.Sweep{f.definition}, Missing: f.totalRows - f.rows})
	if err != nil {
		return nil, err
	}
	f.study, f.restUntil = s, time.Now().Add(restFactor*time.Since(began))
	return s, nil
}
