// Package sweepfile reads a sweep file, with the files that it names, into a Sweep message that refers to nothing outside itself.
package sweepfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/datafile"
	"github.com/optsweep/optsweep/kernels/formula"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/program"
)

const (
	defaultSeed = 1
	// maxSourceBytes is how much of the file's text goes with the sweep, for reports to show.
	maxSourceBytes = 256 << 10
)

// File is a sweep file that has passed every check.
type File struct {
	// Plan expands it; Plan.Sweep() is the message to submit.
	Plan *plan.Plan
	// Notes say where the sweep differs from the letter of the file, as in sizes that a problem does not allow.
	Notes []string
	// Commands holds the programs that the file's solvers start. The message has only their names.
	Commands []program.Command
}

// FileError is a mistake in a sweep file, or in a file that it names.
type FileError = datafile.Error

// Load reads and checks a sweep file. Its error is a *FileError.
func Load(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, &FileError{File: path, Cause: causeOf(err).Error() + fileAdvice(path)}
	}
	defer file.Close()
	return read(path, file, filepath.Dir(path))
}

// Parse is Load for a file in memory. The name is for messages, and paths in the file are relative to dir.
func Parse(name string, content []byte, dir string) (*File, error) {
	return read(name, bytes.NewReader(content), dir)
}

// causeOf drops the operation and the path from the error of a file.
func causeOf(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// reader turns a sweep file into a Sweep message. It keeps its first error and carries on with zero values, so that
// the code for each key reads straight through.
type reader struct {
	file, dir string
	err       *FileError
	anchors   map[string]*node
	// aliased counts the values that aliases stand for.
	aliased int
	notes   notes
	held    holdings
	// flags holds the flag that each line stands for, when the values come from a command line.
	flags []string

	root  *node
	sweep *optsweepv1.Sweep
	// problems and solvers hold the source of each item of the message, with sets and axes written out.
	problems, solvers []*node
	// combinations counts the triples of problem, size and listed start so far.
	combinations int
	commands     []program.Command
}

func newReader(name, dir string) *reader {
	return &reader{file: name, dir: dir, anchors: map[string]*node{}, held: newHoldings()}
}

func read(name string, source io.Reader, dir string) (*File, error) {
	text, guessed, err := datafile.Decode(name, source, maxFileBytes)
	if err != nil {
		return nil, err
	}
	r := newReader(name, dir)
	return r.readRoot(r.parseYAML(text), text, guessed)
}

// readRoot reads and checks the values of a whole sweep. With guessed, its text was not Unicode.
func (r *reader) readRoot(root *node, text string, guessed bool) (*File, error) {
	if r.err == nil {
		r.root = r.respell(root, "", guessed)
	}
	if r.err == nil {
		r.readSweep()
	}
	if r.err != nil {
		return nil, r.err
	}
	r.sweep.Source = strings.ToValidUTF8(text[:min(len(text), maxSourceBytes)], "")
	r.held.share(r.sweep)
	checked, err := plan.Check(r.sweep)
	if f, ok := errors.AsType[*plan.Fault](err); ok {
		return nil, r.locate(f)
	}
	return &File{Plan: checked, Notes: r.notes.sentences(), Commands: r.commands}, err
}

func (r *reader) failAt(line int, format string, args ...any) {
	if r.err == nil {
		r.err = &FileError{File: r.file, Line: line, Cause: fmt.Sprintf(format, args...)}
	}
}

func (r *reader) fail(n *node, format string, args ...any) { r.failAt(n.line, format, args...) }

// locate finds the line of a fault in the message.
func (r *reader) locate(f *plan.Fault) *FileError {
	expanded := r.root.with("problems", listOf(0, r.problems)).with("solvers", listOf(0, r.solvers))
	n, line := expanded.follow(f.Path)
	e := &FileError{File: r.file, Line: line, Cause: f.Cause()}
	if r.flags != nil {
		e.Cause = f.Err.Error() // there is one problem
	}
	if mistake, ok := errors.AsType[*formula.Error](f.Err); ok && n.verbatim {
		e.Line += strings.Count(mistake.Source[:min(mistake.Offset, len(mistake.Source))], "\n")
	} else if ok && n.get("set") != nil {
		e.Cause += "\nGive the set smaller dimensions, or leave this problem out of it with except."
	}
	return e
}

func (r *reader) readSweep() {
	root := r.root
	r.onlyKeys(root, "a sweep file", "problems", "solvers", "dimensions", "starts", "stop", "record", "seed", "name",
		"repeats", "noise", "timings", "same_worker", "sif_dir", "$schema")
	for _, key := range []string{"problems", "solvers"} {
		if len(root.get(key).each()) == 0 {
			_, line := root.follow([]any{key})
			r.failAt(line, "a sweep needs a list of %s, such as %s", key, map[string]string{
				"problems": "problems: [rosenbrock, {set: andrei}]", "solvers": "solvers: [lbfgs, cg]",
			}[key])
		}
	}
	r.sweep = &optsweepv1.Sweep{
		Name: r.text(root.get("name"), "name"), Stop: r.readStop(root.get("stop")), Seed: r.readSeed(root.get("seed")),
	}
	r.readRepeats(root)
	r.readTiming(root)
	for _, item := range root.get("record").each() {
		r.sweep.Record = append(r.sweep.Record, r.text(item, "record"))
	}
	shared := r.readGrid(root, grid{})
	for _, item := range root.get("problems").each() {
		if r.err == nil {
			r.readProblem(item, shared)
		}
	}
	r.separateSIFLabels()
	for _, item := range root.get("solvers").each() {
		if r.err == nil {
			r.readSolver(item)
		}
	}
}

func (r *reader) readSeed(n *node) uint64 {
	if n == nil {
		return defaultSeed
	}
	if seed, err := strconv.ParseUint(n.text, 10, 64); err == nil && !leadingZero().MatchString(n.text) {
		return seed // may have more digits than a float64
	}
	return uint64(r.whole(n, "seed", 0, maxBudget))
}
