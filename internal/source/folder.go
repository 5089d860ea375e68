package source

import (
	"cmp"
	"errors"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/display"
	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/output/conditions"
	"github.com/optsweep/optsweep/kernels/minimize"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
	"github.com/optsweep/optsweep/store"
)

// readFolder reads the store of a run or a server, or else the results that were copied out of one.
func (m *merger) readFolder(dir string) error {
	s, err := store.OpenReadOnly(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		for _, name := range []string{rows.JSONLFile, rows.CSVFile} {
			if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
				m.path = filepath.Join(dir, name)
				return m.readFile()
			}
		}
		if runs := runsIn(dir); len(runs) > 0 {
			return m.mistake(0, "this is not a run's folder; give one of those in it: %s", some(runs))
		}
		return m.mistake(0, "this is not a run's folder: it has neither %s nor %s", store.FileName, rows.CSVFile)
	case errors.Is(err, store.ErrInUse):
		return m.mistake(0, "a coordinator is using it: let that end, or give --access with its client.access in place of the folder")
	case err != nil:
		return err
	}
	defer s.Close()
	return m.readArchive(s)
}

// Archive holds sweeps with their rows, as a store or a server does.
type Archive interface {
	Sweeps() []*pb.SweepInfo
	Definition(id string) (*pb.Sweep, error)
	Results(request *pb.ResultsRequest) iter.Seq2[*pb.Row, error]
}

func (m *merger) readArchive(s Archive) error {
	info, err := m.chooseSweep(s.Sweeps())
	if err != nil {
		return err
	}
	definition, err := s.Definition(info.Id)
	if err != nil {
		return err
	}
	m.noteDifferences(info, definition)
	m.Sweeps = append(m.Sweeps, definition)
	return m.addRows(s.Results(&pb.ResultsRequest{Id: info.Id, Content: pb.RowContent_ROW_CONTENT_FULL}), stopOf(definition))
}

// runsIn returns the folders directly in dir that hold a store.
func runsIn(dir string) (runs []string) {
	stores, _ := fs.Glob(os.DirFS(dir), "*/"+store.FileName) // the pattern is well formed
	for _, name := range stores {
		runs = append(runs, filepath.Dir(name))
	}
	return runs
}

// stopOf gives the stop rule for the rows of the first release, which lack it.
func stopOf(definition *pb.Sweep) string {
	stop := proto.CloneOf(cmp.Or(definition.GetStop(), &pb.Stop{}))
	if stop.Gradient == nil && stop.RelativeGradient == nil && stop.Step == nil && stop.FChange == nil {
		stop.Gradient = new(minimize.DefaultGradient)
	}
	if stop.Iterations == nil {
		stop.Iterations = new(int64(minimize.DefaultIterations))
	}
	return conditions.Stop(stop)
}

func (m *merger) addRows(scan iter.Seq2[*pb.Row, error], stop string) error {
	type converted struct {
		row  *pb.Row
		run  report.Run
		line []byte
	}
	var scanErr error
	err := inParallel(func(yield func(*pb.Row) bool) {
		for row, err := range scan {
			scanErr = err
			if err != nil || !yield(row) {
				return
			}
		}
	}, func(row *pb.Row) converted {
		row.Stop = cmp.Or(row.Stop, stop)
		c := converted{row: row, run: report.FromRow(row)}
		row.Solver = m.solverLabel(row.Solver)
		if chosen(m.Solvers, row.Solver) {
			const usualBytes = 2048
			c.line = rows.AppendRow(make([]byte, 0, usualBytes), row)
		}
		return c
	}, func(c converted) error {
		return m.add(0, c.run, func(run report.Run) []byte {
			if run.Problem == c.row.Problem {
				return c.line
			}
			c.row.Problem = run.Problem
			return rows.AppendRow(nil, c.row)
		})
	})
	return cmp.Or(scanErr, err)
}

func (m *merger) chooseSweep(sweeps []*pb.SweepInfo) (*pb.SweepInfo, error) {
	if len(sweeps) == 0 {
		return nil, m.mistake(0, "its store holds no sweep")
	}
	var ids []string
	for _, info := range sweeps {
		if ids = append(ids, info.Id); info.Id == m.Sweep {
			return info, nil
		}
	}
	if m.Sweep != "" {
		return nil, m.mistake(0, "--sweep %q is not among its sweeps, %s", m.Sweep, some(ids))
	}
	return Latest(sweeps), nil
}

// Latest returns the sweep whose results a folder shows, or nil if there is none. A sweep that was resumed may have
// ended after later ones.
func Latest(sweeps []*pb.SweepInfo) *pb.SweepInfo {
	if len(sweeps) == 0 {
		return nil
	}
	touched := func(info *pb.SweepInfo) time.Time { return cmp.Or(info.EndTime, info.SubmitTime).AsTime() }
	return slices.MaxFunc(sweeps, func(a, b *pb.SweepInfo) int { return touched(a).Compare(touched(b)) })
}

func (m *merger) noteDifferences(info *pb.SweepInfo, definition *pb.Sweep) {
	m.Missing += info.TotalRows - info.DoneRows
	if info.DoneRows < info.TotalRows {
		m.note("%s: its sweep has only %s of %s", m.path, display.Count(info.DoneRows), display.Plural(info.TotalRows, "result"))
	}
	if len(m.Sweeps) == 0 {
		return
	}
	if definition.Seed != m.Sweeps[0].Seed {
		m.Caveats = append(m.Caveats, m.path+" has another seed than the first folder, so random starts of the same name are different points.")
	}
}
