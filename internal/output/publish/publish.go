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
	"github.com/optsweep/optsweep/internal/output/answer"
	"github.com/optsweep/optsweep/internal/output/figure"
	"github.com/optsweep/optsweep/internal/output/page"
	"github.com/optsweep/optsweep/internal/source"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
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
	Measure string
	// The next four are as in report.Options. The first of the Tolerances is that of the rule value.
	Gradient       float64
	Reference      string
	SolvedBy       report.Rule
	IgnoreFamilies bool
	// SplitBy names a parameter, for each of whose values a folder gets a report of its own.
	SplitBy    string
	Seed       uint32
	Tolerances []float64
	Figures    figure.Options
	// Curves holds patterns for the problems that get convergence curves.
	Curves []string
	// CompleteAnswers, if set, adds to the answers what takes their sweeps' definitions.
	CompleteAnswers func([]answer.Answer, []*pb.Sweep)
}

// writer holds a job whose sources have been read.
type writer struct {
	Job
	merged     *source.Merged
	options    report.Options
	comparison *report.Comparison
	parts      []report.Part
	answers    []answer.Answer
	title      string // of a part
	files      errgroup.Group
}

// Findings are what a report tells the user besides its files.
type Findings struct {
	Comparison *report.Comparison
	// Parts are there if the job has SplitBy.
	Parts []report.Part
	Notes []string
}

// Run reads the sources and writes the report. If the error is a source.Mistake, nothing has been written, but there
// may be notes.
func (j Job) Run() (Findings, error) {
	_, err := os.Stat(j.Dir)
	isNew := errors.Is(err, fs.ErrNotExist)
	if err := os.MkdirAll(j.Dir, 0o777); err != nil {
		return Findings{}, err
	}
	w := &writer{Job: j}
	if w.wouldLose(rows.JSONLFile) {
		err = w.read(io.Discard)
	} else {
		err = atomicfile.Write(filepath.Join(j.Dir, rows.JSONLFile), 0o666, func(out io.Writer) error { return w.readAndExport(out, j.Dir) })
	}
	if err == nil {
		w.findAnswers()
		err = cmp.Or(w.writeAll(), w.writeParts())
	} else if isNew {
		_ = os.Remove(j.Dir)
	}
	found := Findings{Comparison: w.comparison, Parts: w.parts}
	if w.merged != nil {
		found.Notes = w.merged.Notes
	}
	return found, err
}

func (w *writer) writeParts() error {
	folders := distinct{}
	for _, part := range w.parts {
		own := &writer{Job: w.Job, merged: w.merged, options: part.Options, comparison: part.Comparison}
		own.answers = slices.DeleteFunc(slices.Clone(w.answers), func(a answer.Answer) bool {
			return !part.Options.Keep(report.Instance{Problem: a.Problem, Parameters: a.Parameters, N: a.N})
		})
		own.title = w.SplitBy + "=" + part.Value
		own.Dir = filepath.Join(w.Dir, folders.number(fileName(w.SplitBy)+"="+strings.Map(keepInNumber, part.Value)))
		if err := own.writeAll(); err != nil {
			return err
		}
	}
	return nil
}

// keepInNumber leaves the characters of a number, and no others that could be unsafe in a path.
func keepInNumber(r rune) rune {
	if strings.ContainsRune("0123456789.+-e", r) {
		return r
	}
	return '_'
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
	w.options = w.chooseOptions()
	if w.comparison, err = w.compare(); err == nil && w.SplitBy != "" {
		w.parts, err = w.merged.Results.Split(w.SplitBy, w.options)
	}
	if err == nil {
		err = w.checkCurves()
	}
	if err != nil {
		return source.NewMistake(err)
	}
	w.noteUnknownStyles()
	return nil
}

func (w *writer) chooseOptions() report.Options {
	options := report.Options{
		Measure: w.Measure, Solvers: w.merged.ChosenSolvers, Seed: w.Seed, SolvedBy: w.SolvedBy, IgnoreFamilies: w.IgnoreFamilies,
		Gradient: w.Gradient, Reference: w.Reference, Warnings: slices.Concat(rows.Provisional(w.merged.Missing), w.merged.Caveats),
	}
	if name := w.merged.Names[w.Measure]; w.Measure != "" && !slices.Contains(w.merged.Results.Measures(), w.Measure) && name != "" {
		options.Measure = name
	}
	if len(w.merged.ChosenProblems) > 0 {
		chosen := map[string]bool{}
		for _, name := range w.merged.ChosenProblems {
			chosen[name] = true
		}
		options.Keep = func(in report.Instance) bool { return chosen[in.Problem] }
	}
	if len(w.Tolerances) > 0 {
		options.Tolerance = w.Tolerances[0]
	}
	return options
}

func (w *writer) compare() (*report.Comparison, error) {
	results := &w.merged.Results
	switch solvers := cmp.Or(len(w.merged.ChosenSolvers), len(results.Solvers())); {
	case results.Len() == 0:
		return nil, errors.New("there are no results to report on")
	case solvers > mostSolvers:
		return nil, fmt.Errorf("there are %d solvers, and a report takes at most %d: choose some with --solver", solvers, mostSolvers)
	}
	c, err := results.Compare(w.options)
	if err != nil || len(c.Instances) > 0 {
		return c, err
	}
	// Two runs that have nothing in common usually show why.
	for entry := range c.Entries() {
		run := c.RunAt(entry)
		for _, solver := range c.Solvers {
			if _, has := results.Find(run.Instance, solver); !has {
				return nil, fmt.Errorf("no instance has a run of every solver; for example %s has problem %q, n = %d, start %q, and %s has not. "+
					"The three must match, as must any parameters and repeat, or --solver can leave solvers out", run.Solver, run.Problem, run.N, run.Start, solver)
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
		w.write(rows.CSVFile, func(out io.Writer) error { return rows.WriteCSV(out, c, w.merged.Columns) })
	}
	suffix := "-" + fileName(c.Measure.Name)
	var doc document
	if err := w.writeFigures(&doc, suffix); err != nil {
		return errors.Join(err, w.files.Wait())
	}
	w.writeTables(&doc, suffix)
	w.writePerprof("perprof" + suffix)
	w.write("summary"+suffix+".md", func(out io.Writer) error { return doc.writeMarkdown(out, c.Verdict()) })
	w.write("summary"+suffix+".tex", func(out io.Writer) error { return doc.writeLaTeX(out, c.Verdict()) })
	return w.files.Wait()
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
	if w.title != "" {
		titles = append(titles, w.title)
	}
	return page.WriteReport(out, page.Report{
		Title: strings.Join(titles, ", "), Results: &w.merged.Results, Options: w.options, Comparison: w.comparison,
		Tolerances: w.Tolerances, Sweeps: w.merged.Sweeps, Answers: w.answers, Style: w.Figures.Style,
	})
}
