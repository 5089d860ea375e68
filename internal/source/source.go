// Package source reads results from runs' folders, from our CSV and JSON Lines and from other tools' tables, and
// merges them.
package source

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/optsweep/optsweep/internal/datafile"
	"github.com/optsweep/optsweep/internal/display"
	rows "github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
	"github.com/optsweep/optsweep/store"
)

// Request says what to read.
type Request struct {
	Paths []string
	// Servers holds, for each of the paths that is an access file, what it leads to.
	Servers map[string]Archive
	// Labels, if any, go with the paths one for one, and are put before the names of their solvers.
	Labels []string
	Selection
	// Solvers holds labels or patterns. If there are any, only the figures of other solvers are kept, since they may
	// have found the best f.
	Solvers []string
	// Sweep chooses among a folder's sweeps. The default is the latest.
	Sweep string
	// Columns gives, for a name of ours, the heading that a table has for it. An empty heading means none.
	Columns map[string]string
	// Success lists the statuses that mean converged, in place of the usual words.
	Success []string
	// Wide says that each table has a column for each solver, whatever its headings.
	Wide bool
}

// Merged is what the sources hold between them.
type Merged struct {
	Results report.Results
	// ChosenSolvers and ChosenProblems are what the request's patterns stand for, if it has any.
	ChosenSolvers, ChosenProblems []string
	// Sweeps are the definitions of the sources that were folders, and Missing counts the results that they lack.
	Sweeps  []*pb.Sweep
	Missing int64
	// Columns names the figures that were columns of tables, and Names gives our name for each such heading.
	Columns []string
	Names   map[string]string
	// Notes tell the user what was assumed, and Caveats belong beside the verdict.
	Notes, Caveats []string
}

// Mistake is an error in a source or in the request, as against a failure to write.
type Mistake struct{ error }

// NewMistake blames an error on the sources.
func NewMistake(err error) error { return Mistake{err} }

func (m Mistake) Unwrap() error { return m.error }

// merger reads one source after another.
type merger struct {
	Request
	Merged
	selector          *selector
	export            *bufio.Writer
	exportErr         error
	path, label       string
	solvers, problems map[string]bool   // all that were seen, kept or not
	spellings         map[string]string // of the problems of earlier sources, by their lower case
	repeats           int
	anyStop           bool
}

// Read merges the sources, and writes to jsonl a line for each run of the Results: all that they hold of it, or
// nothing if its solver was not chosen.
func (r Request) Read(jsonl io.Writer) (*Merged, error) {
	m := &merger{
		Request: r, Merged: Merged{Names: map[string]string{}}, export: bufio.NewWriterSize(jsonl, 1<<18),
		solvers: map[string]bool{}, problems: map[string]bool{}, spellings: map[string]string{},
	}
	err := m.readAll()
	if m.exportErr != nil {
		return nil, m.exportErr
	} else if err != nil {
		return nil, Mistake{err}
	}
	return &m.Merged, m.export.Flush()
}

func (m *merger) readAll() (err error) {
	if m.selector, err = m.compile(); err != nil {
		return err
	}
	if len(m.Labels) > 0 && len(m.Labels) != len(m.Paths) {
		return fmt.Errorf("%s for %s: give one --label for each", display.Plural(len(m.Labels), "label"), display.Plural(len(m.Paths), "source"))
	}
	for k, path := range m.Paths {
		m.path = path
		if len(m.Labels) > 0 {
			m.label = m.Labels[k]
		}
		if err := m.readOne(); err != nil {
			return err
		}
		for problem := range m.problems {
			if earlier, seen := m.spellings[strings.ToLower(problem)]; !seen || problem < earlier {
				m.spellings[strings.ToLower(problem)] = problem
			}
		}
	}
	if m.Sweep != "" && len(m.Sweeps) == 0 {
		return errors.New("--sweep chooses among the sweeps of a run's folder, and no source is one")
	}
	if len(m.Paths) > 1 && !m.anyStop {
		m.Caveats = append(m.Caveats, "The sources do not record their stop rules, which may differ.")
	}
	if m.repeats > 0 {
		m.note("%s came twice with the same result; the first of each is kept", display.Plural(m.repeats, "run"))
	}
	return m.resolveChoices()
}

func (m *merger) readOne() error {
	if server := m.Servers[m.path]; server != nil {
		return m.readArchive(server)
	}
	if info, err := os.Stat(m.path); err == nil && info.IsDir() {
		return m.readFolder(m.path)
	} else if err == nil && filepath.Base(m.path) == store.FileName {
		return m.readFolder(filepath.Dir(m.path))
	}
	return m.readFile()
}

func (m *merger) readFile() error {
	if extension := strings.ToLower(filepath.Ext(m.path)); extension == ".yaml" || extension == ".yml" {
		return m.mistake(0, "this is a sweep file: `coordinator run` it, and give the folder of its results")
	}
	file, err := os.Open(m.path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return m.mistake(0, "%v", pathErr.Err)
	}
	defer file.Close()
	in := bufio.NewReader(file)
	content, isJSON, err := asJSON(in)
	switch {
	case err != nil:
		return m.mistake(0, "%v", err)
	case isJSON:
		return m.readJSONL(content)
	}
	if head, _ := content.Peek(content.Size()); isPerprof(head) {
		return m.readPerprof(content)
	}
	return m.readTable(content)
}

func (m *merger) addColumn(name string) {
	if !slices.Contains(m.Merged.Columns, name) {
		m.Merged.Columns = append(m.Merged.Columns, name)
	}
}

func (m *merger) appendRun(run report.Run) []byte {
	return rows.AppendRun(m.export.AvailableBuffer(), run)
}

func (m *merger) mistake(line int, format string, args ...any) error {
	return &datafile.Error{File: m.path, Line: line, Cause: fmt.Sprintf(format, args...)}
}

func (m *merger) note(format string, args ...any) {
	m.Notes = append(m.Notes, fmt.Sprintf(format, args...))
}

// solverLabel names a solver of the present source.
func (m *merger) solverLabel(solver string) string {
	if m.label == "" || solver == "" {
		return norm.NFC.String(m.label + solver)
	}
	return norm.NFC.String(m.label + ": " + solver)
}

// add takes a run from a line of the source. If it is kept, whole gives all of it under its final labels.
func (m *merger) add(line int, run report.Run, whole func(report.Run) []byte) error {
	// Systems differ on whether é is one character or two.
	run.Problem, run.Solver = norm.NFC.String(run.Problem), m.solverLabel(run.Solver)
	run.Start, run.Parameters = norm.NFC.String(run.Start), norm.NFC.String(run.Parameters)
	if len(m.spellings) > 0 && !m.problems[run.Problem] {
		if earlier, seen := m.spellings[strings.ToLower(run.Problem)]; seen {
			run.Problem = earlier
		}
	}
	if !m.solvers[run.Solver] || !m.problems[run.Problem] {
		m.solvers[strings.Clone(run.Solver)], m.problems[strings.Clone(run.Problem)] = true, true
	}
	if !m.selector.takes(&run) {
		return nil
	}
	m.anyStop = m.anyStop || run.Conditions.Stop != ""
	if !chosen(m.Solvers, run.Solver) {
		run.Message, run.History, run.Trace, run.X = "", run.History[:min(len(run.History), 1)], nil, nil
		if m.Results.Add(run) == nil { // a clash matters only among those that are compared
			m.exportErr = m.export.WriteByte('\n')
		}
		return m.exportErr
	}
	switch err := m.Results.Add(run); {
	case errors.Is(err, report.ErrAmbiguousProblem):
		return m.mistake(line, "%v: its formula, data or start differs from an earlier source's. Rename one, or leave it out by choosing others with --problem", err)
	case errors.Is(err, report.ErrDuplicate):
		if first, _ := m.Results.Find(run.Instance, run.Solver); sameResult(first, run) {
			m.repeats++
			return nil
		}
		remedy := "if a column tells them apart, name it, as in --column start=HEADING or --column solver=HEADING"
		if m.path != m.Paths[0] {
			remedy = "to keep the sources' solvers apart, give each source a --label"
		}
		return m.mistake(line, "%v, with another result: %s", err, remedy)
	case err != nil:
		return m.mistake(line, "%v", err)
	}
	_, _ = m.export.Write(whole(run))
	m.exportErr = m.export.WriteByte('\n')
	return m.exportErr
}

// sameResult allows the times to differ if the work and the final value show that it is one computation.
func sameResult(first, second report.Run) bool {
	_, hasValue := first.Figures["f"]
	_, hasWork := first.Figures["f_evals"]
	timesMayDiffer := hasValue && hasWork || first.Status != report.Converged
	for name, value := range first.Figures {
		other, shared := second.Figures[name]
		excused := timesMayDiffer && (name == "cpu_seconds" || name == "wall_seconds")
		if shared && !math.IsNaN(other) && other != value && !excused {
			return false
		}
	}
	return first.Status == second.Status
}

// some quotes the first few names.
func some(names []string) string {
	const most = 12
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, fmt.Sprintf("%.60q", name))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("and %s more", display.Count(len(names)-most)))
	}
	return strings.Join(quoted, ", ")
}
