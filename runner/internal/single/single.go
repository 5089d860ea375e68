// Package single turns the flags of `coordinator solve` into a sweep of one task. It writes them as a sweep file
// and hands that to the one reader, so both accept the same things, refuse the same things, and give the same bits.
package single

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/runner/internal/sweepfile"
)

// The methods that run when none is named.
const (
	DefaultSolver            = "lbfgs"
	DefaultConstrainedSolver = "qnr2"
)

// Request holds the flags as they were typed. An empty string is a flag that was not given.
type Request struct {
	// Problem is a name from the catalogue, a formula, or the path of a Matrix Market file.
	Problem                                string
	N, Start                               string
	SubjectTo                              []string
	Data, Columns, Optimum, Minimizer, RHS string
	// Solver is a method's name or a YAML map, and Options holds NAME=VALUE items that go with a name.
	Solver  string
	Options []string
	// Stop holds the stop rules by their keys in a sweep file.
	Stop   map[string]*string
	Seed   string
	Record []string
}

// Plan checks the request. Every error is a mistake in it.
func (r Request) Plan() (*sweepfile.File, error) {
	d := &document{}
	d.add("", "record: [%s]", strings.Join(r.Record, ", "))
	d.text("", "seed", r.Seed)
	d.add("", "stop:")
	for _, rule := range slices.Sorted(maps.Keys(r.Stop)) {
		d.text("  ", rule, *r.Stop[rule])
	}
	if err := cmp.Or(r.writeProblem(d), r.writeSolver(d)); err != nil {
		return nil, err
	}
	file, err := d.parse()
	if err != nil {
		return nil, err
	}
	if runs := file.Plan.Len(); runs > 1 {
		return nil, fmt.Errorf("these flags describe %d runs, and solve makes one: compare several with a sweep file and `coordinator run`", runs)
	}
	task := file.Plan.Task(0)
	if values := len(task.GetStart().GetPoint().GetRepeat()); int64(values) > task.GetN() {
		return nil, fmt.Errorf("--start has %d values, but n = %d", values, task.GetN())
	}
	if r.isFormula() && r.Start == "" {
		file.Notes = append(file.Notes, "starting from x = 0; --start gives another point")
	}
	return file, nil
}

// A name from the catalogue has neither brackets nor operators, but for the dash.
func (r Request) isFormula() bool { return !r.isMatrix() && strings.ContainsAny(r.Problem, "[]()+*/^") }

func (r Request) isMatrix() bool { return strings.HasSuffix(strings.ToLower(r.Problem), ".mtx") }

func (r Request) writeProblem(d *document) error {
	const indent = "    "
	if strings.TrimSpace(r.Problem) == "" {
		return errors.New("the problem is empty: want a name from `coordinator list problems`, or a formula")
	}
	if ending := strings.ToLower(filepath.Ext(r.Problem)); ending == ".yaml" || ending == ".yml" || ending == ".json" {
		return fmt.Errorf("%q is a sweep file, which is for `coordinator run`: solve takes one problem's name, or a formula", r.Problem)
	}
	d.add("", "problems:")
	switch {
	case r.isMatrix():
		d.add("", "  - name: matrix")
		d.add("", indent+"matrix: %q", r.Problem)
	case r.isFormula():
		d.add("", "  - name: formula")
		d.add("", indent+"minimize: %q", r.Problem)
	default:
		d.add("", "  - name: %q", r.Problem)
		if len(r.SubjectTo) > 0 || cmp.Or(r.Data, r.Columns, r.Optimum, r.Minimizer, r.RHS) != "" {
			return fmt.Errorf("%q is taken as a problem of the catalogue, which only --n and --start can change; "+
				"`coordinator list problems NAME` shows a formula to begin from", r.Problem)
		}
	}
	d.text(indent, "n", r.N)
	d.text(indent, "optimum", r.Optimum)
	d.text(indent, "rhs", r.RHS)
	if len(r.SubjectTo) > 0 {
		d.add("subject-to", indent+"subject_to: %s", quotedList(r.SubjectTo))
	}
	if isMap(r.Data) {
		d.add("data", indent+"data: %s", r.Data)
	} else {
		d.text(indent, "data", r.Data)
	}
	if r.Columns != "" {
		d.add("columns", indent+"columns: %s", quotedList(items(r.Columns)))
	}
	if r.Minimizer != "" {
		d.add("minimizer", indent+"minimizer: %s", point(r.Minimizer))
	}
	r.writeStart(d, indent)
	return nil
}

// writeStart gives a formula its standard start, and any other problem a start in place of the standard one.
func (r Request) writeStart(d *document, indent string) {
	switch derived := isMap(r.Start) || r.Start == "standard"; {
	case r.isFormula() && !derived:
		d.add("start", indent+"start: %s", point(cmp.Or(r.Start, "0")))
	case derived:
		if r.isFormula() {
			d.add("start", "%sstart: [0]", indent)
		}
		d.add("start", indent+"starts: [%s]", r.Start)
	case r.Start != "":
		d.add("start", indent+"starts: [%s]", point(r.Start))
	}
}

func (r Request) writeSolver(d *document) error {
	d.add("", "solvers:")
	if isMap(r.Solver) {
		if len(r.Options) > 0 {
			return errors.New("--option goes with a method's name: put the options of a map inside it")
		}
		d.add("solver", "  - %s", r.Solver)
		return nil
	}
	d.add("solver", "  - method: %q", r.Method())
	for _, item := range r.Options {
		name, value, _ := strings.Cut(item, "=")
		if strings.TrimSpace(value) == "" {
			return fmt.Errorf("--option %q: want NAME=VALUE, as in memory=5", item)
		}
		d.add("option", "    %q: %s", strings.TrimSpace(name), value)
	}
	return nil
}

// Method returns the solver that was named, or else the default for the problem.
func (r Request) Method() string {
	if r.Solver != "" {
		return r.Solver
	}
	if standard, err := problem.Lookup(r.Problem); len(r.SubjectTo) > 0 || err == nil && len(standard.SubjectTo) > 0 {
		return DefaultConstrainedSolver
	}
	return DefaultSolver
}

func isMap(text string) bool { return strings.HasPrefix(strings.TrimSpace(text), "{") }

// numberList matches numbers with commas or spaces between them, in brackets or not.
var numberList = regexp.MustCompile(`^[\s\[(]*(?:[-+]?[\d.]+(?:[eE][-+]?\d+)?(?:[\s,]+|[\s\])]*$))+[\s\])]*$`)

// point writes values to repeat, or else a formula in i and n.
func point(text string) string {
	if numberList.MatchString(text) {
		return "{repeat: [" + strings.Join(items(text), ", ") + "]}"
	}
	return fmt.Sprintf("{formula: %q}", text)
}

func items(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return strings.ContainsRune("[](), \t\r\n", r) })
}

func quotedList(texts []string) string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = strconv.Quote(text)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
