// Package publish fills a directory with a whole report: the page, and the figures, tables and files for papers and scripts.
package publish

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/optsweep/optsweep/internal/atomicfile"
	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/output/figure"
	"github.com/optsweep/optsweep/internal/output/grid"
	"github.com/optsweep/optsweep/internal/output/page"
	"github.com/optsweep/optsweep/internal/source"
	"github.com/optsweep/optsweep/report"
	"github.com/optsweep/optsweep/store"
)

// mostSolvers bounds the pairs, which grow with its square, and refuses a column mistaken for the solver's.
const mostSolvers = 500

// Job describes a report.
type Job struct {
	Source source.Request
	Dir    string
	// Measure may be empty, as in report.Options.
	Measure    string
	Seed       uint32
	Tolerances []float64
	Figures    figure.Options
}

// writer holds a job whose sources have been read.
type writer struct {
	Job
	merged     *source.Merged
	comparison *report.Comparison
	files      errgroup.Group
}

// Run reads the sources and writes the report. It returns the comparison, and notes for the user. If the error is a
// source.Mistake, nothing has been written.
func (j Job) Run() (*report.Comparison, []string, error) {
	_, err := os.Stat(j.Dir)
	isNew := errors.Is(err, fs.ErrNotExist)
	if err := os.MkdirAll(j.Dir, 0o777); err != nil {
		return nil, nil, err
	}
	w := &writer{Job: j}
	// The whole rows are too large to keep, so they go out as they come in.
	if w.wouldLose(rows.JSONLFile) {
		err = w.read(io.Discard)
	} else {
		err = atomicfile.Write(filepath.Join(j.Dir, rows.JSONLFile), 0o666, w.read)
	}
	if err != nil {
		if isNew {
			_ = os.Remove(j.Dir)
		}
		if w.merged == nil {
			return nil, nil, err
		}
		return nil, w.merged.Notes, err
	}
	return w.comparison, w.merged.Notes, w.writeAll()
}

// wouldLose reports whether a file of the directory is one of the sources, or belongs to a run.
func (w *writer) wouldLose(name string) bool {
	target, err := os.Stat(filepath.Join(w.Dir, name))
	if err != nil {
		return false
	}
	_, err = os.Stat(filepath.Join(w.Dir, store.FileName))
	isRun := err == nil
	return isRun && name == rows.CSVFile || slices.ContainsFunc(w.Source.Paths, func(path string) bool {
		info, err := os.Stat(path)
		if err == nil && info.IsDir() && !isRun {
			info, err = os.Stat(filepath.Join(path, name))
		}
		return err == nil && os.SameFile(info, target)
	})
}

func (w *writer) read(jsonl io.Writer) (err error) {
	if w.merged, err = w.Source.Read(jsonl); err != nil {
		return err
	}
	if w.comparison, err = w.compare(); err != nil {
		return source.NewMistake(err)
	}
	return nil
}

func (w *writer) options() report.Options {
	measure := w.Measure
	if name := w.merged.Names[measure]; measure != "" && !slices.Contains(w.merged.Results.Measures(), measure) && name != "" {
		measure = name
	}
	return report.Options{Measure: measure, Solvers: w.Source.Solvers, Seed: w.Seed}
}

func (w *writer) compare() (*report.Comparison, error) {
	results := &w.merged.Results
	switch {
	case results.Len() == 0:
		return nil, errors.New("there are no results to report on")
	case len(results.Solvers()) > mostSolvers:
		return nil, fmt.Errorf("there are %d solvers, and a report takes at most %d: choose some with --solver", len(results.Solvers()), mostSolvers)
	}
	c, err := results.Compare(w.options())
	if err != nil || len(c.Instances) > 0 {
		return c, err
	}
	// Two runs that have nothing in common usually show why.
	for run := range results.All() {
		for _, solver := range c.Solvers {
			if _, has := results.Find(run.Instance, solver); !has {
				return nil, fmt.Errorf("no instance has a run of every solver; for example %s has problem %q, n = %d, start %q, and %s has not. "+
					"The three must match, or --solver can leave solvers out", run.Solver, run.Problem, run.N, run.Start, solver)
			}
		}
	}
	return c, nil
}

func (w *writer) writeAll() error {
	c := w.comparison
	w.files.SetLimit(runtime.GOMAXPROCS(0))
	w.write(rows.PageFile, w.writePage)
	if !w.wouldLose(rows.CSVFile) {
		w.write(rows.CSVFile, func(out io.Writer) error { return rows.WriteCSV(out, &w.merged.Results, w.merged.Columns) })
	}
	suffix := "-" + fileName(c.Measure.Name)
	var doc document
	for _, f := range []*figure.Figure{figure.Performance(c, w.Figures), figure.BySize(c)} {
		if f != nil {
			w.writeFigure(&doc, f, f.Name+suffix)
		}
	}
	for _, tolerance := range w.Tolerances {
		if f, err := figure.Data(c, tolerance, w.Figures); err == nil {
			w.writeFigure(&doc, f, f.Name)
		} else if !errors.Is(err, report.ErrNoHistory) {
			return errors.Join(err, w.files.Wait())
		}
	}
	for _, table := range []struct {
		*grid.Grid
		suffix string
	}{{grid.Ranking(c), suffix}, {grid.Outcomes(c), ""}, {grid.Pairwise(c), suffix}, {grid.Tests(c), suffix}, {grid.Minima(c), ""}, {grid.Costs(c), suffix}} {
		path := "tables/" + table.Name + table.suffix
		w.write(path+".md", table.WriteMarkdown)
		w.write(path+".tex", table.WriteLaTeX)
		doc.tables = append(doc.tables, placed[*grid.Grid]{path, table.Grid})
	}
	w.writePerprof("perprof" + suffix)
	w.write("summary"+suffix+".md", func(out io.Writer) error { return doc.writeMarkdown(out, c.Verdict()) })
	w.write("summary"+suffix+".tex", func(out io.Writer) error { return doc.writeLaTeX(out, c.Verdict()) })
	return w.files.Wait()
}

func (w *writer) writeFigure(doc *document, f *figure.Figure, name string) {
	for _, format := range figure.Formats {
		w.write("figures/"+name+"."+format, func(out io.Writer) error { return f.Write(out, format) })
	}
	doc.figures = append(doc.figures, placed[*figure.Figure]{"figures/" + name, f})
}

// write starts to write a file of the directory.
func (w *writer) write(name string, fill func(io.Writer) error) {
	path := filepath.Join(w.Dir, filepath.FromSlash(name))
	w.files.Go(func() error {
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		return atomicfile.Write(path, 0o666, fill)
	})
}

// fileName keeps of a user's name what is safe in a path on every system, and in TeX.
func fileName(name string) string {
	const longest = 80
	words := strings.FieldsFunc(name, func(r rune) bool {
		return r != '_' && (r < '0' || r > '9') && (r < 'a' || r > 'z') && (r < 'A' || r > 'Z')
	})
	joined := strings.Join(words, "-")
	return cmp.Or(joined[:min(len(joined), longest)], "unnamed")
}

func (w *writer) writePage(out io.Writer) error {
	var titles []string
	for _, path := range w.Source.Paths {
		titles = append(titles, filepath.Base(path))
	}
	if sweeps := w.merged.Sweeps; len(titles) == 1 && len(sweeps) == 1 {
		titles[0] = cmp.Or(sweeps[0].Name, titles[0])
	}
	return page.WriteReport(out, page.Report{
		Title: strings.Join(titles, ", "), Results: &w.merged.Results, Options: w.options(), Comparison: w.comparison,
		Tolerances: w.Tolerances, Sweeps: w.merged.Sweeps, Missing: w.merged.Missing,
	})
}
